workload: {type: social, objects: 1000000, size: 10KB, rate: 200/s, duration: 20min, revisits: {least: 3}}
clients: [{at: Chicago, count: 10000}]
tiers:
  - {name: backend, at: Miami, disk: {type: flash, channels: 1, latency: 10ms}}
warmup: 25%
prices: {gb_transferred: 1}
