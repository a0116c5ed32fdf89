workload: {type: zipf, objects: 10000000, alpha: 0, size: 10KB, rate: 2000/s, duration: 2min}
clients: [{at: New York, count: 1000}]
tiers:
  - {name: edge, at: New York}
  - name: origin
    at: Ashburn
    disk: {type: flash, latency: 30ms, channels: 100}
    timeout: 1s
    retries: 2
events: [{at: 30s, for: 20s, slow: origin, factor: 3}]
