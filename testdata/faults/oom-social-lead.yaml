workload: {type: social, objects: 1000000, size: 10KB, rate: 20000/s, duration: 1d, revisits: {least: 1}}
clients: [{at: Chicago}]
tiers: [{name: backend, at: Chicago}]
breakdowns: false
