workload: {type: zipf, objects: 1000, size: 1MB, rate: 100/s, requests: 50000}
clients: [{at: Chicago}]
tiers: [{name: backend, at: Miami}]
prices: {gb_transferred: 0.01}
