# Growth is load, so a scan of it ends after two saturated values.
workload: {type: fitted, model: model.json, growth: 1, speed: 1000, duration: 4h}
clients: [{at: Chicago, count: 1000}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 50MB}}
  - {name: origin, at: Ashburn, workers: {count: 1, time: 5ms}}
