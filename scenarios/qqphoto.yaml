# One QQPhoto outside cache, after Zhou et al., Improving Cache Performance for Large-Scale
# Photo Stores via Heuristic Prefetching Scheme. Counts are those of the paper's 1% sample.
# "Fitted" marks what was tuned to the paper's figures, "assumed" what it does not give.
version: 1
name: qqphoto
description: Tencent's QQPhoto, prefetching the most popular variant of each new upload
scale: 0.02

workload:
  type: social
  rate: 75.3/s                   # 58.6 M requests in nine days
  duration: 9d
  rhythm: 0.6                    # assumed
  history: 180d                  # assumed
  hide_unviewed: true            # the paper knows only the photos in its log of requests
  objects: 114000000             # fitted: those uploads peak at about 5,000 in ten minutes
  popularity:                    # fitted to Table 3
    - {photos: 0.0000452, views: 2.14}
    - {photos: 0.000132, views: 10.6}
    - {photos: 0.00385, views: 1.86}
    - {photos: 0.199, views: 21.9}
    - {photos: 6.25, views: 71.2}
    - {photos: 75, views: 20}
  ages:                          # fitted to the delay from upload to first request
    - {under: 10min, share: 0.213}
    - {under: 6h, share: 0.109}
    - {under: 1d, share: 0.349}
    - {under: 9d, share: 0.245}
  bursts: {every: 40h, share: 10%}   # fitted to the latency that prefetching saves
  revisits: {least: 0.0749, gap: {lognormal: {median: 10min, sigma: 1.5}}}   # fitted
  usual_variant: 0.3             # fitted
  variants:                      # the paper's shares and mean sizes; the spread is assumed
    - {name: rez8, share: 4.75, size: {lognormal: {median: 3.53KB, sigma: 0.5}}}
    - {name: rez7, share: 5.38, size: {lognormal: {median: 3.53KB, sigma: 0.5}}}
    - {name: rez3, share: 13.35, size: {lognormal: {median: 14.1KB, sigma: 0.5}}}
    - {name: rez1, share: 34.78, size: {lognormal: {median: 14.1KB, sigma: 0.5}}}
    - {name: rez2, share: 14.98, size: {lognormal: {median: 35.3KB, sigma: 0.5}}}
    - {name: rez5, share: 7.44, size: {lognormal: {median: 45.9KB, sigma: 0.5}}}
    - {name: rez4, share: 12.95, size: {lognormal: {median: 67.1KB, sigma: 0.5}}}
    - {name: rez6, share: 6.37, size: {lognormal: {median: 102KB, sigma: 0.5}}}
warmup: 5d

clients:                         # places are assumed; latencies are fitted to the paper's
  - at: Shanghai                 # 11.62 ms for a hit and 127 ms for a miss
    count: 5000000
    access: {latency: 4.36ms, bandwidth: 100Mbit/s}

tiers:
  - name: outside
    at: Shanghai
    cache: {policy: lru, capacity: 60.8GB}   # the paper's X, fitted
    disk: {type: flash, count: 50}
    prefetch: {type: uploads, variants: 1, interval: 10min}
    parallel_after: 7d           # old photos are asked of the data centre too
  - name: datacenter
    at: Shenzhen
    cache: {policy: lru, capacity: 100GB}    # assumed
    disk: {type: flash, count: 50}
  - name: backend
    at: Shenzhen
    disk: {type: hdd, count: 400}            # assumed

network:
  default: {latency: 52.8ms, bandwidth: 1Gbit/s}
