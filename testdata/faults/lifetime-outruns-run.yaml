# With x = max_age / changes_every, the outdated share is 1 - (1 - exp(-x)) / x. That is 5% at x = 0.103, so
# the greatest max_age that keeps under it is 149 min. No copy can be older than the run.
workload:
  type: zipf
  rate: 50/s
  duration: 1h
  classes: [{name: p, objects: 1000, alpha: 0, size: 10KB, max_age: 10min, changes_every: 1d}]
warmup: 10min
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 1GB}}
  - {name: origin, at: Ashburn}
