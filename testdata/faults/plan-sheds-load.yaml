workload: {type: zipf, objects: 1000, size: 1B, rate: 50/s, requests: 20000}
clients: [{at: Chicago}]
tiers:
  - {name: backend, at: Chicago, disk: {type: flash, channels: 1, latency: 10ms}, queue_limit: 10}
