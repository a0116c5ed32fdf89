# 99% of 30,000 requests miss, and each writes three copies of 100 KB: 8.9 GB. The capacity is net, so
# 10,000 objects fit, 3 GB are billed, and those are written over 855 times a day.
workload:
  type: zipf
  rate: 100/s
  duration: 10min
  classes: [{name: p, objects: 1000000, alpha: 0, size: 100KB}]
warmup: 5min
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 1GB}, replicas: 3, disk: {type: flash, count: 3}}
  - {name: origin, at: Chicago}
