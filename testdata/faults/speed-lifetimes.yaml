# Ten times the requests fetch each object once in max_age + 1 s, which is 1000 / 21 = 48/s. At speed 10 the
# lifetime shrinks too, and the origin gets far more.
workload:
  type: zipf
  rate: 100/s
  duration: 40min
  classes: [{name: p, objects: 1000, alpha: 0, size: 100KB, max_age: 20s}]
warmup: 5min
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 1GB}}
  - {name: origin, at: Singapore, prices: {gb_sent: 0.1}}
