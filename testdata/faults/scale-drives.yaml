workload: {type: zipf, objects: 10000000, alpha: 0, size: 1B, rate: 2000/s, duration: 120s}
clients: [{at: Chicago}]
tiers:
  - {name: backend, at: Chicago, disk: {type: flash, channels: 1, latency: 10ms, count: 12}}
prices: {drive: 10}
