# An object must win admission again after each expiry, so the best c is larger than without lifetimes. The
# requests are independent, so the tuned c should do as well as a fixed one: exp_size 100KB hits on 46.8%.
workload:
  type: zipf
  rate: 1000/s
  requests: 600000
  classes: [{name: a, objects: 20000, alpha: 0.9, size: {lognormal: {median: 20KB, sigma: 1.5}}, max_age: 5s}]
warmup: 50%
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 30MB, admit: {adaptsize: true}}}
  - {name: origin, at: Chicago}
