workload: {type: zipf, objects: 1000, size: 100KB, rate: 50/s, duration: 300s}
clients: [{at: Chicago, access: {latency: 8ms, bandwidth: 20Mbit/s}}]
tiers: [{name: backend, at: Miami, disk: flash}]
