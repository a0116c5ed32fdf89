workload:
  type: social
  objects: 1000000
  rate: 20/s
  requests: 20000
  variants: [{name: small, share: 1, size: 10KB}, {name: large, share: 0, size: 1MB}]
clients: [{at: Chicago}]
tiers:
  - {name: origin, at: Chicago, resize: {cores: 8, time: 100ms}, parallel_after: 1s}
  - {name: backend, at: Chicago, stores: large, disk: {type: ram, latency: 1ms}}
