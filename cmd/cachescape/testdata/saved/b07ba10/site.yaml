name: site
workload:
  type: zipf
  rate: 40/s
  duration: 2min
  classes:
    - {name: pages, share: 60%, objects: 50, size: 20KB, max_age: 5s, stale_while_revalidate: 5s, changes_every: 1min}
    - {name: api, share: 35%, objects: 20, size: 2KB, cacheable: false}
    - {name: video, share: 5%, objects: 5, size: 4MB, range: 1MB, bitrate: 8Mbit/s}
warmup: 20s
clients: [{at: [London, Madrid], count: 50, access: {latency: 5ms, bandwidth: 50Mbit/s}}]
tiers:
  - {name: edge, at: [London, Madrid], like: varnish, cache: {capacity: 15MB}, slice: 1MB, prices: {gb_sent: 0.02}}
  - {name: origin, at: Frankfurt, workers: {count: 4, time: 20ms}, failure_rate: 0.2%}
expect: [latency_ms.p99 < 500, failed_share < 1%]
