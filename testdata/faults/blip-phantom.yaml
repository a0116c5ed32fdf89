workload: {type: zipf, objects: 1000, size: 1B, rate: 1000/s, duration: 120s}
clients: [{at: Chicago}]
tiers: [{name: backend, at: Chicago}]
detection: 60s
events: [{at: 10s, for: 2s, down: backend}]
