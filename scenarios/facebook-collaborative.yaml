# The facebook scenario, whose comments say what is fitted and assumed, with one change:
# the PoP that a client reaches passes each request to the PoP that owns the photo.
#   cachescape compare facebook facebook-collaborative
version: 1
name: facebook-collaborative
description: The Facebook stack with its nine edge PoPs acting as one cache
scale: 0.025

sites:
  Virginia: {lat: 39.0, lon: -77.5}
  North Carolina: {lat: 35.3, lon: -81.9}
  Oregon: {lat: 44.3, lon: -120.8}
  California: {lat: 37.4, lon: -122.0}

workload:
  type: social
  rate: 29.8/s
  duration: 30d
  speed: 1400
  objects: 16500000
  history: 335d
  rhythm: 0.4
  alpha: 1.39
  plateau: 0.02%
  decay: {exponent: 1.2, after: 2h}
  bursts: {every: 1d, share: 45%}
  size_correlation: -0.42
  pages: 2%
  locality: 0.7
  activity: 0.612
  revisits: {least: 0.455, most: 34, growth: 0.69, new_variant: 70%, viral: 0.7}
  usual_variant: 0.86
  variants:
    - {name: thumbnail, share: 15, size: {lognormal: {median: 4.8KB, sigma: 0.7}}}
    - {name: small, share: 15, size: {lognormal: {median: 8KB, sigma: 0.7}}}
    - {name: square, share: 15, size: {lognormal: {median: 10KB, sigma: 0.7}}}
    - {name: feed, share: 20, size: {lognormal: {median: 14KB, sigma: 0.7}}}
    - {name: wide, share: 15, size: {lognormal: {median: 20KB, sigma: 0.7}}}
    - {name: medium, share: 10, size: {lognormal: {median: 96.3KB, sigma: 0.7}}}
    - {name: theatre, share: 6, size: {lognormal: {median: 120KB, sigma: 0.7}}}
    - {name: large, share: 3, size: {lognormal: {median: 181KB, sigma: 0.7}}}
    - {name: original, share: 1, size: {lognormal: {median: 488KB, sigma: 0.7}}}
warmup: 25%

clients:
  - &client
    at: [Seattle, San Francisco, Phoenix, Denver, Dallas, Houston, Miami, Atlanta, Washington, Boston]
    count: 2120000
    access: {latency: 10ms, bandwidth: 15Mbit/s}
    cache: {policy: lru, capacity: 10MB}
  - {<<: *client, at: [Los Angeles, Chicago, New York], count: 4240000, weight: 2}

tiers:
  - name: edge
    at: [San Jose, Palo Alto, Los Angeles, Dallas, Chicago, Atlanta, Miami, Washington, New York]
    collaborative: true
    route:
      type: score
      load: 2ms
      dns: 30min
      spread: 10ms
      drift: 12.6ms
      costs:
        {San Jose: 0ms, Washington: 0ms, Palo Alto: 10ms, Los Angeles: 10ms, Dallas: 15ms,
         Chicago: 15ms, Atlanta: 20ms, Miami: 15ms, New York: 15ms}
      deals:
        Miami: {San Jose: 0ms, Palo Alto: 5ms, Los Angeles: 10ms, Miami: 80.9ms, Dallas: 59.8ms,
          Chicago: 59.8ms, Atlanta: 59.8ms, Washington: 59.8ms, New York: 59.8ms}
    cache: {policy: fifo, capacity: 335MB}
    disk: {type: flash, count: 40}

  - name: origin
    at: [Virginia, North Carolina, Oregon,
      {site: California, weight: 0.1, cache: {capacity: 33MB}}]
    route: consistent-hash
    cache: {policy: fifo, capacity: 330MB}
    disk: {type: flash, count: 40}
    resize: {cores: 40, time: {exponential: {mean: 15ms}}, from: upstream}

  - name: backend
    at: [Virginia, North Carolina, Oregon]
    stores: [small, medium, large, original]
    disk: {type: hdd, count: 40}
    route:
      type: matrix
      shares: {California: {Virginia: 24.8, North Carolina: 13.8, Oregon: 61.5}}
    replicas: 2
    failure_rate: 3%
    misdirected: 0.05%
    stall_rate: 0.05%
    timeout: 3s
    retries: 2
