workload: {type: zipf, objects: 1000, size: 1B, rate: 100/s, requests: 20000}
clients: [{at: Chicago}]
network: {links: [{between: [Chicago, Dallas], latency: 10ms}, {between: [Chicago, Miami], latency: 20ms}]}
tiers: [{name: backend, at: [Dallas, Miami], route: score}]
events: [{at: 0s, degrade: [Chicago, Dallas], latency: 500ms}]
