# A range of 2 MB takes 0.8 s at 20 Mbit/s, so no film plays with a shorter timeout. A view ends at its first
# failure, so under 1% of the requests fail even then.
workload:
  type: zipf
  rate: 100/s
  duration: 20min
  classes:
    - {name: img, share: 99.2%, objects: 100, size: 20KB}
    - {name: video, share: 0.8%, objects: 10, size: 100MB, range: 2MB, bitrate: 8Mbit/s}
warmup: 5min
clients: [{at: Chicago, count: 100000, access: {bandwidth: 20Mbit/s}}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 10GB}, slice: 2MB, timeout: 2s, prices: {gb_sent: 0.01}}
  - {name: origin, at: Chicago}
