workload: {type: zipf, objects: 1000, alpha: 0, size: 1KB, rate: 100/s, duration: 1000s}
clients: [{at: Chicago}]
warmup: 300s
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 2000 objects, ttl: 1s, static: {selector: mr, train: 200s, share: 50%}}}
  - {name: backend, at: Chicago}
