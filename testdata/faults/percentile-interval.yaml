# With an access latency of 50.3 ms every request is exactly 0.6 ms slower, and so is each percentile.
workload: {type: zipf, objects: 1000, size: 10KB, rate: 100/s, requests: 20000}
clients: [{at: Chicago, count: 1000, access: {latency: 50ms}}]
tiers:
  - {name: origin, at: Chicago, workers: {count: 100, time: {uniform: {min: 0ms, max: 2ms}}}}
