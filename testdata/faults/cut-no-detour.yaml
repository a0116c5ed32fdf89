workload: {type: zipf, objects: 100, size: 1B, rate: 200/s, duration: 120s}
clients: [{at: Chicago}]
network:
  default: {latency: 50ms}
  links: [{between: [Chicago, Miami], latency: 10ms}, {between: [Chicago, Dallas], latency: 20ms}, {between: [Dallas, Miami], latency: 20ms}]
tiers: [{name: backend, at: Miami}]
events: [{at: 10s, for: 30s, cut: [Chicago, Miami]}, {at: 20s, for: 40s, cut: [Miami, Chicago]}]
