workload: {type: zipf, objects: 4000, alpha: 0, size: 1KB, rate: 200/s, requests: 200000}
clients: [{at: Chicago}]
network: {default: {latency: 5ms}}
warmup: 50%
tiers:
  - {name: edge, at: [Chicago, Miami, Dallas, Denver], collaborative: true, cache: {capacity: 1100 objects}, misdirected: 10%}
  - {name: backend, at: Seattle}
