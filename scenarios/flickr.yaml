# A regional Flickr cache, after Bai, Cambazoglu and Russell, Improved Caching Techniques
# for Large-Scale Image Hosting Services (SIGIR 2016). Counts are at the paper's scale.
# "Fitted" marks what was tuned to the paper's figures, "assumed" what it does not give.
version: 1
name: flickr
description: A static regional cache that resizes, chosen from two days and tested on the third
scale: 0.003

sites:
  Europe: {lat: 50.1, lon: 8.7}
  United States: {lat: 43.2, lon: -78.7}

workload:
  type: social
  rate: 2045/s                   # 530 M requests in three days
  duration: 3d
  speed: 0.001                   # so that nothing queues, as in the paper
  objects: 214000000             # fitted: two days' photos take about 287 TB in all sizes
  history: 365d                  # assumed
  popularity:                    # fitted
    - {photos: 0.002, views: 1.79}
    - {photos: 0.02, views: 1.79}
    - {photos: 0.3, views: 15.7}
    - {photos: 4, views: 2.78}
    - {photos: 96, views: 35}
  decay: {exponent: 0.6, after: 6h}   # assumed
  one_variant: 0.258             # fitted
  usual_variant: 0.201           # fitted
  variants:                      # assumed, but for half of the requests being for 500 pixels
    - {name: 75px, pixels: 75, share: 6, size: {lognormal: {median: 4KB, sigma: 0.45}}}
    - {name: 100px, pixels: 100, share: 5, size: {lognormal: {median: 5KB, sigma: 0.45}}}
    - {name: 150px, pixels: 150, share: 5, size: {lognormal: {median: 11KB, sigma: 0.45}}}
    - {name: 240px, pixels: 240, share: 10, size: {lognormal: {median: 22KB, sigma: 0.45}}}
    - {name: 320px, pixels: 320, share: 6, size: {lognormal: {median: 35KB, sigma: 0.45}}}
    - {name: 500px, pixels: 500, share: 49.4, size: {lognormal: {median: 85KB, sigma: 0.45}}}
    - {name: 640px, pixels: 640, share: 8, size: {lognormal: {median: 130KB, sigma: 0.45}}}
    - {name: 800px, pixels: 800, share: 3, size: {lognormal: {median: 190KB, sigma: 0.45}}}
    - {name: 1024px, pixels: 1024, share: 5, size: {lognormal: {median: 300KB, sigma: 0.45}}}
    - {name: 1600px, pixels: 1600, share: 1, size: {lognormal: {median: 620KB, sigma: 0.45}}}
    - {name: 2048px, pixels: 2048, share: 1, size: {lognormal: {median: 950KB, sigma: 0.45}}}
warmup: 48.01h                   # two days of training, and a moment to fill
breakdowns: false

clients: [{at: Europe}]          # the paper gives no time for sending to them

tiers:
  - name: regional
    at: Europe
    cache:
      capacity: 1148GB           # 0.4% of 287 TB
      ram: 1%
      static: {selector: lgpb-fa, train: 2d}
    coalesce: false
    background: 64
    disk: &disk {type: hdd, count: 2000, seek: 5.8ms, rotation: 4.17ms, bandwidth: 100MiB/s, block: 512B}
    resize:                      # fitted to the range of 2 to 186 ms; drives and cores assumed
      cores: 600
      time: 1.2ms
      source_megapixel: 40ms
      target_megapixel: 30.5ms
      never: {100px: 75px}       # the paper's figure 6
      from: cache
  - name: backend
    at: United States
    disk: {<<: *disk, count: 20000}

network:
  default: {latency: 25ms, bandwidth: 1MB/s, sharing: none}   # 1 MB/s for each transfer
