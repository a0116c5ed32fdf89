workload: {type: zipf, objects: 10, size: 1KB, rate: 1/s, requests: 10}
clients: [{at: Chicago}]
tiers:
  - {name: a, at: Chicago, retries: 10}
  - {name: b, at: Chicago, retries: 10}
  - {name: c, at: Chicago, retries: 10}
  - {name: d, at: Chicago, retries: 10}
  - {name: e, at: Chicago, retries: 10}
  - {name: f, at: Chicago, retries: 10}
  - {name: g, at: Chicago, retries: 10}
  - {name: h, at: Chicago, retries: 10}
  - {name: backend, at: Chicago, retries: 10, failure_rate: 100%}
