workload: {type: zipf, objects: 20000, alpha: 0, size: 1KB, rate: 100/s, requests: 20000}
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {policy: infinite}}
  - {name: backend, at: Chicago}
