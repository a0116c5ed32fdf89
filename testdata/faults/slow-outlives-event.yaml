workload: {type: zipf, objects: 1000, size: 1B, rate: 50/s, duration: 2000s}
clients: [{at: Chicago}]
tiers:
  - {name: backend, at: Chicago, disk: {type: flash, channels: 1, latency: 10ms}}
events: [{at: 100s, for: 10s, slow: backend, factor: 100}]
