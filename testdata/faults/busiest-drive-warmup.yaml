workload: {type: zipf, objects: 1000, alpha: 1.5, size: 1B, rate: 100/s, duration: 400s}
clients: [{at: Chicago}]
tiers:
  - {name: backend, at: Chicago, disk: {type: flash, channels: 1, latency: 10ms, count: 20}}
warmup: 300s
events: [{at: 300s, crowd: {rate: 150/s}}]
