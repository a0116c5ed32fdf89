# Facebook's photo stack, after Huang et al., An Analysis of Facebook Photo Caching
# (SOSP 2013). Counts are at the paper's scale; `scale` shrinks them together.
# "Fitted" marks what was tuned to the paper's figures, "assumed" what it does not give.
version: 1
name: facebook
description: "Facebook's photo stack: browsers, nine edge PoPs, an origin over four regions, Haystack"
scale: 0.025

sites:
  Virginia: {lat: 39.0, lon: -77.5}
  North Carolina: {lat: 35.3, lon: -81.9}
  Oregon: {lat: 44.3, lon: -120.8}
  California: {lat: 37.4, lon: -122.0}

workload:
  type: social
  rate: 29.8/s                   # 77.2 M requests in a month
  duration: 30d
  speed: 1400                    # so that the daily peak half fills the drives and resizers
  objects: 16500000              # fitted: about 1.38 M of them are requested
  history: 335d                  # assumed
  rhythm: 0.4                    # assumed
  alpha: 1.39                    # fitted
  plateau: 0.02%                 # assumed
  decay: {exponent: 1.2, after: 2h}   # assumed
  bursts: {every: 1d, share: 45%}     # fitted to what S4LRU gains
  size_correlation: -0.42        # fitted to the edge's byte hit ratio
  pages: 2%                      # assumed
  locality: 0.7                  # assumed
  activity: 0.612                # fitted
  revisits: {least: 0.455, most: 34, growth: 0.69, new_variant: 70%, viral: 0.7}   # fitted; viral assumed
  usual_variant: 0.86            # fitted
  variants:                      # assumed, with sizes fitted to the backend's fetches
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

clients:                         # cities and weights assumed; the count is fitted, so that
  - &client                      # about 13.2 M clients make a request
    at: [Seattle, San Francisco, Phoenix, Denver, Dallas, Houston, Miami, Atlanta, Washington, Boston]
    count: 2120000
    access: {latency: 10ms, bandwidth: 15Mbit/s}   # assumed
    cache: {policy: lru, capacity: 10MB}           # assumed: the part that holds sampled photos
  - {<<: *client, at: [Los Angeles, Chicago, New York], count: 4240000, weight: 2}

tiers:
  - name: edge
    at: [San Jose, Palo Alto, Los Angeles, Dallas, Chicago, Atlanta, Miami, Washington, New York]
    route:                       # Dallas and New York are assumed PoPs
      type: score
      load: 2ms                  # assumed
      dns: 30min                 # assumed
      spread: 10ms               # assumed
      drift: 12.6ms              # fitted
      costs:                     # assumed: the two oldest PoPs peer best
        {San Jose: 0ms, Washington: 0ms, Palo Alto: 10ms, Los Angeles: 10ms, Dallas: 15ms,
         Chicago: 15ms, Atlanta: 20ms, Miami: 15ms, New York: 15ms}
      deals:                     # fitted
        Miami: {San Jose: 0ms, Palo Alto: 5ms, Los Angeles: 10ms, Miami: 80.9ms, Dallas: 59.8ms,
          Chicago: 59.8ms, Atlanta: 59.8ms, Washington: 59.8ms, New York: 59.8ms}
    cache: {policy: fifo, capacity: 335MB}       # fitted
    disk: {type: flash, count: 40}

  - name: origin
    at: [Virginia, North Carolina, Oregon,
      {site: California, weight: 0.1, cache: {capacity: 33MB}}]   # being drained
    route: consistent-hash
    cache: {policy: fifo, capacity: 330MB}       # fitted
    disk: {type: flash, count: 40}
    resize: {cores: 40, time: {exponential: {mean: 15ms}}, from: upstream}   # assumed

  - name: backend                # Haystack: one seek a read
    at: [Virginia, North Carolina, Oregon]
    stores: [small, medium, large, original]
    disk: {type: hdd, count: 40}
    route:                       # the others use their own region
      type: matrix
      shares: {California: {Virginia: 24.8, North Carolina: 13.8, Oregon: 61.5}}   # fitted
    replicas: 2                  # assumed
    failure_rate: 3%             # these three are fitted to the traffic that leaves a region
    misdirected: 0.05%
    stall_rate: 0.05%
    timeout: 3s
    retries: 2
