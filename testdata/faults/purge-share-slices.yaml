# Both tiers lose the same tenth of the objects, however each slices them. So about 200 objects miss at the
# edge, and the origin sends all 10 MB of each.
workload:
  type: zipf
  rate: 200/s
  duration: 10min
  classes: [{name: p, objects: 2000, alpha: 0, size: 10MB}]
warmup: 3min
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 100GB}}
  - {name: shield, at: Chicago, cache: {capacity: 100GB}, slice: 1MB}
  - {name: origin, at: Chicago}
events: [{at: 4min, purge: [edge, shield], share: 10%}]
