# In the 5 s before detection 10,000 requests fail their first attempt. They earn 2,000 retries, and 200 were
# saved, so 7,800 of 240,000 fail: 3.25%, at any scale.
workload:
  type: zipf
  rate: 2000/s
  duration: 3min
  classes: [{name: api, objects: 100000, alpha: 0, size: 1KB, cacheable: false}]
warmup: 1min
clients: [{at: Chicago, count: 1000}]
tiers:
  - {name: edge, at: [Chicago, Dallas], retries: 1, retry_budget: 20%}
  - {name: origin, at: Chicago}
events: [{at: 2min, for: 30s, down: edge/Chicago}]
