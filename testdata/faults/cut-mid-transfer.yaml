workload: {type: zipf, objects: 1, size: 100MB, rate: 1000/s, requests: 1}
clients: [{at: Chicago}]
network: {default: {latency: 1ms, bandwidth: 1MB/s}}
tiers: [{name: backend, at: Miami}]
events: [{at: 10s, for: 80s, cut: [Chicago, Miami]}]
