# With 16 MB slices the edge hits 95.1% of the bytes, and its offload is 60.4%. With 2 MB both are 67.2%.
# The difference is the bytes that it fetches beyond the ranges that viewers ask for.
version: 1

workload:
  type: zipf
  rate: 2/s                      # of views
  duration: 1h
  classes:
    - name: films
      objects: 500
      alpha: 1
      size: {uniform: {min: 200MB, max: 1GB}}
      range: 2MB
      bitrate: 5Mbit/s
      continue: 95%
warmup: 30min

clients:
  - at: [London, Paris, Berlin, Madrid, Milan, Warsaw]
    weight: population
    count: 10000
    access: {latency: 10ms, bandwidth: 40Mbit/s}

tiers:
  - name: edge
    at: [London, Frankfurt, Madrid]
    cache: {capacity: 10GB}
    stream: true
    slice: 16MB
    disk: {type: flash, count: 2}
    prices: {gb_sent: 0.01}
  - name: origin
    at: us-east-1
    stream: true
    disk: {type: hdd, count: 12}
    first_byte_timeout: 5s
    prices: {gb_sent: 0.09}

network:
  fairness: max-min
  default: {latency: geo, bandwidth: 1Gbit/s}
