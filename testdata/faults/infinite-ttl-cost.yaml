workload: {type: zipf, objects: 100000000, alpha: 0, size: 1MB, rate: 100/s, duration: 1000s}
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {policy: infinite, ttl: 10s}}
  - {name: backend, at: Chicago}
prices: {gb_stored: 1}
