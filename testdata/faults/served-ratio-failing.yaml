workload: {type: zipf, objects: 10, size: 1KB, rate: 1000/s, duration: 30s}
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 1MB}}
  - {name: backend, at: Miami, timeout: 2s}
detection: 1h
events: [{at: 0s, down: backend}]
