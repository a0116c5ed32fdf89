workload: {type: zipf, objects: 100000, alpha: 0, size: 100KB, rate: 100/s, requests: 20000}
clients: [{at: Chicago}]
network: {default: {latency: 30ms}}
tiers:
  - {name: origin, at: [Seattle, Miami, Dallas, Boston], route: consistent-hash}
  - {name: backend, at: [Seattle, Miami, Dallas, Boston], regions: 1}
prices: {gb_transferred: 0.01}
