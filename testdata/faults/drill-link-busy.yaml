# With either edge down, 110 MB/s go to one link of 100 MB/s. So both drills break the condition, and
# all the traffic goes to the other edge.
workload: {type: zipf, objects: 100, alpha: 0, size: 1MB, rate: 110/s, duration: 10min}
warmup: 1min
clients: [{at: [Chicago, Dallas], count: 1000}]
tiers:
  - {name: edge, at: [Chicago, Dallas], retries: 1}
  - {name: origin, at: Ashburn}
network:
  links:
    - {between: [Chicago, Ashburn], bandwidth: 100MB/s}
    - {between: [Dallas, Ashburn], bandwidth: 100MB/s}
expect: [busiest.utilization < 80%]
