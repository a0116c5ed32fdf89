# Viewers ask for films a range at a time, as fast as they play, and most stop early. The
# caches keep slices, so they fetch only what is watched.
#
# Try --set tiers.edge.slice=null, or --set tiers.edge.stream=false.
version: 1
name: video
description: Video on demand by ranges, through caches that slice and stream

workload:
  type: zipf
  rate: 2/s                      # of views
  duration: 3h
  classes:
    - name: films
      objects: 500
      alpha: 1
      size: {uniform: {min: 200MB, max: 1GB}}
      range: 2MB
      bitrate: 5Mbit/s
      continue: 95%
warmup: 90min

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
    slice: 4MB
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
