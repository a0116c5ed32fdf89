workload: {type: zipf, objects: 1000, size: 1B, rate: 20/s, duration: 400s}
clients: [{at: Chicago}]
tiers:
  - {name: backend, at: Chicago, disk: {type: flash, channels: 1, latency: 10ms}}
detection: 0s
warmup: 111s
events:
  - {at: 0s, for: 100s, crowd: {rate: 200/s, objects: 1000}}
  - {at: 100s, for: 10s, down: backend, cold: true}
