# nginx removes any object that is not asked for in 10 min, fresh or not. Each of these is asked for every
# 10 min on average, at Poisson times, so 1 - 1/e of the requests hit: 63%.
workload:
  type: zipf
  rate: 5/s
  duration: 3h
  classes: [{name: files, objects: 3000, alpha: 0, size: 1KB, max_age: 1d}]
warmup: 2h
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, like: nginx, cache: {capacity: 1GB}}
  - {name: origin, at: Chicago}
