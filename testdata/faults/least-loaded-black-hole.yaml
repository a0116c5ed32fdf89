workload: {type: zipf, objects: 1000, size: 1B, rate: 1000/s, duration: 60s}
clients: [{at: Chicago}]
network: {default: {latency: 1ms}}
tiers:
  - {name: backend, at: [Miami, Seattle, Denver, Dallas], route: least-loaded, timeout: 2s, disk: {type: ram, latency: 50ms}}
detection: 1h
events: [{at: 0s, down: backend/Miami}]
