# Chicago has room for 90% of the objects and Dallas for 10%, so Chicago gives the class the higher share.
workload:
  type: zipf
  rate: 50/s
  duration: 5min
  classes: [{name: p, objects: 1000, alpha: 0, size: 10KB}]
warmup: 2min
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: [{site: Chicago, cache: {capacity: 9MB}}, {site: Dallas, cache: {capacity: 1MB}}], cache: {capacity: 1MB}}
  - {name: origin, at: Ashburn}
