# Progressive images behind a proxy, after Su et al., Performance Improvement of Graceful
# Image Caching by Using Request Frequency Based Prefetching Algorithms (2001).
# "Fitted" marks what was tuned to the paper's figures, "assumed" what it does not give.
version: 1
name: graceful-prefetch
description: A proxy that keeps some layers of each image, and prefetches the next layer of popular ones

sites: {campus: {}, remote: {}}

workload:
  type: layered
  objects: 10000
  alpha: 0.75                    # the paper tries 0.64 to 0.83
  size: 50KB                     # assumed
  layers: [5, 13, 22, 59]
  viewer: next
  continue: 0.4
  think: 10s                     # assumed: long enough for a prefetch to arrive
  rate: 2000/d                   # assumed
  duration: 200d
warmup: 10%                      # assumed

clients:
  - {at: campus, count: 1000, access: {bandwidth: 1Mbit/s}}

tiers:
  - name: proxy
    at: campus
    cache: {policy: ttlru, capacity: 5%, layered: {credit: 1h}}   # credit fitted
    prefetch: {type: adaptive}   # or {type: top, rank: 1000}
  - {name: server, at: remote}

network:                         # nothing queues, as in the paper; try sharing: fair
  default: {latency: 0ms, bandwidth: 64kbit/s, sharing: none}
