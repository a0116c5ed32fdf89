workload: {type: zipf, objects: 1000, size: 10KB, rate: 100/s, duration: 600s}
clients: [{at: Miami}]
tiers:
  - {name: edge, at: Miami, cache: {capacity: 500 objects}, disk: flash}
  - {name: backend, at: Seattle, disk: flash, timeout: 2s}
warmup: 60s
events: [{at: 60s, down: backend}]
expect: [latency_ms.p99 < 50]
