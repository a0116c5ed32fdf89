# Progressive images in a CDN cache, after Su et al., Hierarchical Image Caching in Content
# Distribution Networks.
# "Fitted" marks what was tuned to the paper's figures, "assumed" what it does not give.
version: 1
name: graceful-cdn
description: A cache that evicts and prefetches image layers by their chance of being missed

sites: {campus: {}, remote: {}}

workload:
  type: layered
  objects: 5000
  alpha: 0.8
  size: 50KB                     # assumed
  layers: [5, 13, 22, 59]
  viewer: rest
  continue: [0.7, 0.5, 0.3]      # assumed
  rate: 1000/d                   # fitted
  duration: 30d
  # drift: {share: 5%, every: 8d}   # the paper's dynamic case
warmup: 10%                      # assumed

clients:
  - {at: campus, count: 1000, access: {bandwidth: 1Mbit/s}}

tiers:
  - name: proxy
    at: campus
    cache:
      policy: integrated         # or layered-lru, ttlru, opt-soft
      capacity: 5%
      layered: {predicted: 20%, plan_by: access, interval: 1d, credit: 1d}   # interval and credit assumed
  - {name: server, at: remote}

network:                         # nothing queues, as in the paper; try sharing: fair
  default: {latency: 0ms, bandwidth: 64kbit/s, sharing: none}
