workload: {type: zipf, objects: 1000000, alpha: 0.9, size: 10KB, rate: 1000/s, requests: 2000000}
clients: [{at: Chicago}]
warmup: 25%
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 100MB}}
  - {name: backend, at: Chicago}
