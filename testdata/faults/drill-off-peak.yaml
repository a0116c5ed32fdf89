# One edge serves 7 / 50 ms = 140/s, and the daily peak is 160/s at noon. So both drills break the conditions.
workload: {type: social, objects: 2000, size: 10KB, rate: 1/s, duration: 2d, rhythm: 0.6, speed: 100, history: 2d}
warmup: 1d
breakdowns: false
clients: [{at: [Chicago, Dallas], count: 1000}]
tiers:
  - {name: edge, at: [Chicago, Dallas], cache: {capacity: 1GB}, retries: 1, workers: {count: 7, time: 50ms}}
  - {name: origin, at: Ashburn}
expect: [latency_ms.p99 < 1000, failed_share < 0.1%]
