workload: {type: zipf, objects: 10000, alpha: 0, size: 1KB, rate: 200/s, duration: 60s}
clients: [{at: Chicago}]
network: {default: {latency: 5ms}}
tiers:
  - {name: edge, at: [Chicago, Miami, Dallas, Denver], collaborative: true, cache: {capacity: 1MB}, timeout: 500ms, retries: 3}
  - {name: backend, at: Seattle}
detection: 1h
events: [{at: 0s, down: edge/Miami}]
