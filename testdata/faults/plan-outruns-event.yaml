workload: {type: zipf, objects: 100000, alpha: 0, size: 1B, rate: 100/s, requests: 30000}
clients: [{at: Chicago}]
network: {default: {latency: 1ms}}
tiers:
  - {name: backend, at: [Miami, Dallas], route: random, disk: {type: flash, channels: 10, latency: 50ms}}
events: [{at: 2min, drain: backend/Miami}]
