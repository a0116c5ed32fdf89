# An ordinary site with an audience on six continents: pages that expire, images, API
# calls and video. Twenty PoPs fetch through a shield beside the origin. The prices are
# examples. docs/shield.md asks whether the shield pays.
version: 1
name: global-site
description: Pages, images, API calls and video through twenty PoPs and a shield, with a bill

workload:
  type: zipf
  rate: 300/s
  duration: 1h
  classes:
    - name: pages
      share: 20%
      objects: 2000
      size: {lognormal: {median: 40KB, sigma: 0.5}}
      max_age: 60s
      stale_while_revalidate: 5min
      stale_if_error: 1h
      changes_every: 1h
      match: ['*.html', '*/']       # for run --trace
    - name: api
      share: 10%
      objects: 1000
      size: 2KB
      cacheable: false
      match: /api/*
    - name: video
      share: 1%
      objects: 50
      size: 100MB
      range: 2MB
      bitrate: 5Mbit/s
      continue: 85%
      match: ['*.mp4', '*.m4s', '*.ts', '*.webm']
    - name: images
      share: 69%
      objects: 100000
      size: {lognormal: {median: 30KB, sigma: 1}}
      max_age: 1d
warmup: 40min

clients:
  - at: [
      New York, Chicago, Dallas, Los Angeles, Seattle, Miami, Toronto, Mexico City, Bogota, Sao Paulo,
      Buenos Aires, London, Paris, Madrid, Berlin, Milan, Stockholm, Istanbul, Cairo, Lagos, Johannesburg,
      Dubai, Mumbai, Delhi, Singapore, Jakarta, Hong Kong, Seoul, Tokyo, Sydney,
    ]
    weight: population
    count: 2000
    access: {latency: 8ms, bandwidth: 50Mbit/s}

tiers:
  - name: edge
    at: [
      New York, Chicago, Dallas, Los Angeles, Seattle, Miami, Mexico City, Sao Paulo, London, Frankfurt,
      Madrid, Stockholm, Johannesburg, Dubai, Mumbai, Singapore, Hong Kong, Seoul, Tokyo, Sydney,
    ]
    cache: {policy: s3fifo, capacity: 500MB, revalidate: true}
    stream: true
    slice: 2MB
    first_byte_timeout: 3s
    retries: 1
    prices: {gb_sent: 0.02, million_requests: 0.5}
  - name: shield
    at: us-east-1
    cache: {policy: s3fifo, capacity: 2GB, revalidate: true}
    stream: true
    slice: 2MB
    prices: {gb_sent: 0.01, million_requests: 0.5}
  - name: origin
    at: us-east-1
    workers: {count: 16, time: {exponential: {mean: 60ms}}}
    prices: {gb_sent: 0.09}

network:
  default: {latency: geo, bandwidth: 1Gbit/s}
