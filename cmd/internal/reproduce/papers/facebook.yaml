citation: Huang et al., An Analysis of Facebook Photo Caching, SOSP 2013.
# The paper's simulations have no clock, so a request that waits for another's fetch
# is a hit there. Hit ratios here are therefore served ratios.
figures:
  edge: tiers.edge.nodes.San Jose.served_ratio
  edges: tiers.edge.nodes.*.served_ratio
  edge_bytes: tiers.edge.nodes.San Jose.byte_hit_ratio
  all_edge_bytes: tiers.edge.byte_hit_ratio
  origin: tiers.origin.served_ratio
  origin_bytes: tiers.origin.byte_hit_ratio
  least_active: breakdowns.activity.1-10.served.0
  by_rank: breakdowns.popularity.*.share
  rank_browser: breakdowns.popularity.*.served.0
  rank_edge: breakdowns.popularity.*.served.1
  rank_origin: breakdowns.popularity.*.served.2
  hop_ms: tiers.backend.hop_tail.ms.*
  hop_above: tiers.backend.hop_tail.above.*

runs: # the fourth of the sizes is the scenario's own
  base: {}
  edge_fifo: {set: [breakdowns=no], vary: tiers.edge.cache.capacity, times: &sizes [0.125, 0.25, 0.5, 1, 2]}
  edge_lfu: {set: [breakdowns=no, tiers.edge.cache.policy=lfu], vary: tiers.edge.cache.capacity, times: *sizes}
  edge_lru: {set: [breakdowns=no, tiers.edge.cache.policy=lru], vary: tiers.edge.cache.capacity, times: *sizes}
  edge_s4lru: {set: [breakdowns=no, tiers.edge.cache.policy=s4lru], vary: tiers.edge.cache.capacity, times: *sizes}
  edge_belady: {set: [breakdowns=no, tiers.edge.cache.policy=belady], vary: tiers.edge.cache.capacity, times: *sizes}
  edge_infinite: {set: [breakdowns=no, tiers.edge.cache.policy=infinite]}
  # The paper's resizing halves an infinite edge's misses, as only a copy of the source could.
  edge_resizing: {set: [breakdowns=no, tiers.edge.cache.policy=infinite, "tiers.edge.resize={keep: source, cores: 400}"]}
  origin_fifo: {set: [breakdowns=no], vary: tiers.origin.cache.capacity, times: *sizes}
  origin_lfu: {set: [breakdowns=no, tiers.origin.cache.policy=lfu], vary: tiers.origin.cache.capacity, times: *sizes}
  origin_lru: {set: [breakdowns=no, tiers.origin.cache.policy=lru], vary: tiers.origin.cache.capacity, times: *sizes}
  origin_s4lru: {set: [breakdowns=no, tiers.origin.cache.policy=s4lru], vary: tiers.origin.cache.capacity, times: *sizes}
  origin_belady: {set: [breakdowns=no, tiers.origin.cache.policy=belady], vary: tiers.origin.cache.capacity, times: *sizes}
  together: {scenario: facebook-collaborative, set: [breakdowns=no]}
  together_s4lru: {scenario: facebook-collaborative, set: [breakdowns=no, tiers.edge.cache.policy=s4lru]}
  browser_infinite: {set: [clients.0.cache.policy=infinite, clients.1.cache.policy=infinite]}
  browser_resizing:
    set: [clients.0.cache.policy=infinite, clients.1.cache.policy=infinite, "clients.0.resize={from: cache}", "clients.1.resize={from: cache}"]

claims:
  - {kind: fitted, claim: "Share served by browsers, %", in: "§4, table 1", headline: true, share: 65.5, value: 100*base("tiers.browser.share")}
  - {kind: fitted, claim: "Share served by the edge, %", in: "§4, table 1", headline: true, share: 20, value: 100*base("tiers.edge.share")}
  - {kind: fitted, claim: "Share served by the origin, %", in: "§4, table 1", headline: true, share: 4.6, value: 100*base("tiers.origin.share")}
  - {kind: fitted, claim: "Share served by the backend, %", in: "§4, table 1", headline: true, share: 9.9, value: 100*base("tiers.backend.share")}
  - {kind: fitted, claim: "Browser hits, clients with 1-10 requests, %", in: §6.1, share: 39.2, value: 100*base(least_active)}
  - {kind: fitted, claim: "Browser hits, clients with 1K-10K, %", in: §6.1, share: 92.9, value: 100*base("breakdowns.activity.1K-10K.served.0")}
  - {kind: fitted, claim: Variants per photo, in: "§4, table 1", amount: 1.93, value: base("breakdowns.variants_per_photo")}
  - {kind: fitted, claim: "The edge's byte hit ratio, %", in: "§4, table 1", share: 49.1, value: 100*base(all_edge_bytes)}
  - {kind: fitted, claim: "Infinite cache at San Jose, %", in: §6.2, share: 84.3, value: 100*edge_infinite(edge)}
  - {kind: fitted, claim: "Backend fetches under 32 KB, as read, %", in: "§4, fig. 2", share: 47, value: 100*base("breakdowns.tiers.origin.fetched_under.32KiB.share")}
  - {kind: fitted, claim: "Backend fetches under 32 KB, resized, %", in: "§4, fig. 2", share: 80, value: 100*base("breakdowns.tiers.origin.sent_under.32KiB.share")}
  - {kind: fitted, claim: "Miami's traffic that stays, %", in: §5.1, share: 24, value: '100*base("flows.tier=edge,from=Miami,to=Miami.share")'}
  - kind: fitted
    claim: Miami's traffic that goes to California, %
    in: §5.1
    share: 50
    value: 100*sum(base("flows.from=Miami,to=San Jose.share"), base("flows.from=Miami,to=Palo Alto.share"), base("flows.from=Miami,to=Los Angeles.share"))
  - {kind: fitted, claim: "Clients seen by 2 or more PoPs, %", in: §5.1, share: 17.5, value: 100*base("breakdowns.pops_per_client.2+.share")}
  - {kind: fitted, claim: "Clients seen by 3 or more PoPs, %", in: §5.1, share: 3.6, value: 100*base("breakdowns.pops_per_client.3+.share")}
  - {kind: fitted, claim: "Clients seen by 4 or more PoPs, %", in: §5.1, share: 0.9, value: 100*base("breakdowns.pops_per_client.4+.share")}
  - {kind: fitted, claim: "Fetches that stay in Virginia, %", in: "§5.3, table 3", share: 99.885, value: '100*base("flows.from=Virginia,to=Virginia.share")'}
  - {kind: fitted, claim: "Fetches that stay in North Carolina, %", in: "§5.3, table 3", share: 99.645, value: '100*base("flows.from=North Carolina,to=North Carolina.share")'}
  - {kind: fitted, claim: "Fetches that stay in Oregon, %", in: "§5.3, table 3", share: 99.838, value: '100*base("flows.from=Oregon,to=Oregon.share")'}
  - {kind: fitted, claim: "California's fetches from Virginia, %", in: "§5.3, table 3", share: 24.76, value: '100*base("flows.from=California,to=Virginia.share")'}
  - {kind: fitted, claim: "California's fetches from North Carolina, %", in: "§5.3, table 3", share: 13.78, value: '100*base("flows.from=California,to=North Carolina.share")'}
  - {kind: fitted, claim: "California's fetches from Oregon, %", in: "§5.3, table 3", share: 61.46, value: '100*base("flows.from=California,to=Oregon.share")'}
  # The bursts, the correlation of sizes and new_variant were chosen with the following in view.
  - {kind: fitted, claim: "Edge: S4LRU, points over FIFO", in: §6.2, headline: true, gain: 8.5, value: '100*(nth(edge_s4lru(edge), 4) - base(edge))'}
  - {kind: fitted, claim: "Edge: Clairvoyant, points over FIFO", in: §6.2, gain: 18.1, value: '100*(nth(edge_belady(edge), 4) - base(edge))'}
  - {kind: fitted, claim: "Edge: size at which S4LRU matches FIFO", in: §6.2, factor: 0.35, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), edge_s4lru(edge), base(edge))'}
  - {kind: fitted, claim: "Origin: S4LRU, points over FIFO", in: §6.3, headline: true, gain: 13.9, value: '100*(nth(origin_s4lru(origin), 4) - base(origin))'}
  - {kind: fitted, claim: "Origin: Clairvoyant, points over FIFO", in: §6.3, gain: 29.4, value: '100*(nth(origin_belady(origin), 4) - base(origin))'}
  - {kind: fitted, claim: "Edge: LFU, points over FIFO", in: §6.2, gain: 2, value: '100*(nth(edge_lfu(edge), 4) - base(edge))'}
  - {kind: fitted, claim: "Edge: S4LRU by bytes, points over FIFO", in: §6.2, gain: 5.3, value: '100*(nth(edge_s4lru(edge_bytes), 4) - base(edge_bytes))'}
  - {kind: fitted, claim: "Edge: size at which LFU matches FIFO", in: §6.2, factor: 0.8, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), edge_lfu(edge), base(edge))'}
  - {kind: fitted, claim: "Origin: LFU, points over FIFO", in: §6.3, gain: 9.8, value: '100*(nth(origin_lfu(origin), 4) - base(origin))'}
  - {kind: fitted, claim: "Infinite resizing edges: the lowest, %", in: §6.2, share: 89.1, value: 100*min(edge_resizing(edges))}
  - {kind: fitted, claim: "Infinite resizing edges: the highest, %", in: §6.2, share: 93.8, value: 100*max(edge_resizing(edges))}
  - {kind: fitted, claim: "Resizing: the lowest edge's gain, points", in: §6.2, gain: 11.4, value: 100*(min(edge_resizing(edges)) - min(edge_infinite(edges)))}
  - {kind: fitted, claim: "Resizing: the highest edge's gain, points", in: §6.2, gain: 8, value: 100*(max(edge_resizing(edges)) - max(edge_infinite(edges)))}
  - {kind: fitted, claim: "Browser resizing, least active, points", in: §6.1, gain: 5.5, value: 100*(browser_resizing(least_active) - browser_infinite(least_active))}
  - {kind: fitted, claim: "Backend's share of the least popular, %", in: §4.2, share: 80, value: 100*base("breakdowns.popularity.over 1M.served.3")}

  - kind: implied
    claim: Young photos hit more
    in: §7.1
    value: falling(base("breakdowns.age.older.served.3"), base("breakdowns.age.under 7d.served.3"), base("breakdowns.age.under 6h.served.3"))
    show: 100*(1 - list(base("breakdowns.age.under 6h.served.3"), base("breakdowns.age.under 7d.served.3"), base("breakdowns.age.older.served.3")))
  - kind: implied
    claim: PoPs' shares to a data centre differ, points
    in: §5.2
    share: 0
    value: >-
      100*max(gap(base("flows.tier=origin,to=Virginia.share"), base("tiers.origin.nodes.Virginia.requests")/base("tiers.origin.requests")),
      gap(base("flows.tier=origin,to=North Carolina.share"), base("tiers.origin.nodes.North Carolina.requests")/base("tiers.origin.requests")),
      gap(base("flows.tier=origin,to=Oregon.share"), base("tiers.origin.nodes.Oregon.requests")/base("tiers.origin.requests")))
  - kind: implied
    claim: Backend latency bends near 100 ms # a steep fall, and then a shelf
    in: §5.3
    value: >-
      at(base(hop_ms), base(hop_above), 70)/at(base(hop_ms), base(hop_above), 210) >
      3*at(base(hop_ms), base(hop_above), 300)/at(base(hop_ms), base(hop_above), 900)
  - kind: implied
    claim: Backend latency bends near 3 s # the shelf ends
    in: §5.3
    value: >-
      at(base(hop_ms), base(hop_above), 900) < 1.5*at(base(hop_ms), base(hop_above), 2700) &&
      at(base(hop_ms), base(hop_above), 2700) > 10*sum(base(hop_above)*(base(hop_ms) > 4000))

  - {kind: predicted, claim: "Edge: LRU, points over FIFO", in: §6.2, gain: 3.6, value: '100*(nth(edge_lru(edge), 4) - base(edge))'}
  - {kind: predicted, claim: "Edge: FIFO at twice the size, points", in: §6.2, gain: 5.8, value: '100*(nth(edge_fifo(edge), 5) - base(edge))'}
  - {kind: predicted, claim: "Edge: size at which LRU matches FIFO", in: §6.2, factor: 0.65, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), edge_lru(edge), base(edge))'}
  - {kind: predicted, claim: "Origin: LRU, points over FIFO", in: §6.3, gain: 4.7, value: '100*(nth(origin_lru(origin), 4) - base(origin))'}
  - {kind: predicted, claim: "Origin: FIFO at twice the size, points", in: §6.3, gain: 9.5, value: '100*(nth(origin_fifo(origin), 5) - base(origin))'}
  - {kind: predicted, claim: "Collaborative FIFO, byte points gained", in: §6.2, gain: 17, value: 100*(together(all_edge_bytes) - base(all_edge_bytes))}
  - {kind: predicted, claim: "Collaborative S4LRU, byte points gained", in: §6.2, gain: 21.9, value: 100*(together_s4lru(all_edge_bytes) - base(all_edge_bytes))}
  - {kind: predicted, claim: The Zipf exponent falls at each tier, in: §4.1, value: falling(base("breakdowns.tiers.*.alpha")), show: base("breakdowns.tiers.*.alpha")}

  # These were written after the scenario was final, and before they were first run.
  - {kind: predicted, claim: "Edge: LFU at twice the size, points", in: §6.2, gain: 5.6, value: '100*(nth(edge_lfu(edge), 5) - nth(edge_lfu(edge), 4))'}
  - {kind: predicted, claim: "Edge: LRU at twice the size, points", in: §6.2, gain: 5.7, value: '100*(nth(edge_lru(edge), 5) - nth(edge_lru(edge), 4))'}
  - {kind: predicted, claim: "Edge: S4LRU at twice the size, points", in: §6.2, gain: 4.3, value: '100*(nth(edge_s4lru(edge), 5) - nth(edge_s4lru(edge), 4))'}
  - {kind: predicted, claim: "Edge: FIFO at twice the size, byte points", in: §6.2, gain: 4.8, value: '100*(nth(edge_fifo(edge_bytes), 5) - nth(edge_fifo(edge_bytes), 4))'}
  - {kind: predicted, claim: "Edge: LFU at twice the size, byte points", in: §6.2, gain: 6.4, value: '100*(nth(edge_lfu(edge_bytes), 5) - nth(edge_lfu(edge_bytes), 4))'}
  - {kind: predicted, claim: "Edge: LRU at twice the size, byte points", in: §6.2, gain: 4.8, value: '100*(nth(edge_lru(edge_bytes), 5) - nth(edge_lru(edge_bytes), 4))'}
  - {kind: predicted, claim: "Edge: S4LRU at twice the size, byte points", in: §6.2, gain: 4.2, value: '100*(nth(edge_s4lru(edge_bytes), 5) - nth(edge_s4lru(edge_bytes), 4))'}
  - {kind: predicted, claim: "Edge: size at which LRU matches FIFO by bytes", in: §6.2, factor: 0.7, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), edge_lru(edge_bytes), base(edge_bytes))'}
  - {kind: predicted, claim: "Edge: size at which S4LRU matches FIFO by bytes", in: §6.2, factor: 0.3, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), edge_s4lru(edge_bytes), base(edge_bytes))'}
  - kind: predicted
    claim: "Edge: LFU is under FIFO by bytes"
    in: §6.2
    value: nth(edge_lfu(edge_bytes), 4) < base(edge_bytes)
    show: 100*(nth(edge_lfu(edge_bytes), 4) - base(edge_bytes))
  - kind: predicted
    claim: "Edge: the policy matters more in a smaller cache"
    in: §6.2
    value: nth(edge_s4lru(edge) - edge_fifo(edge), 3) > nth(edge_s4lru(edge) - edge_fifo(edge), 5)
    show: 100*(edge_s4lru(edge) - edge_fifo(edge))
  - {kind: predicted, claim: "Collaborative S4LRU over independent S4LRU, byte points", in: §6.2, gain: 16.6, value: '100*(together_s4lru(all_edge_bytes) - nth(edge_s4lru(all_edge_bytes), 4))'}
  - {kind: predicted, claim: "The lowest PoP's hit ratio, %", in: §6.2, share: 56.1, value: '100*min(base(edges))'}
  - {kind: predicted, claim: "The highest PoP's hit ratio, %", in: §6.2, share: 63.1, value: '100*max(base(edges))'}
  - {kind: predicted, claim: "Origin: S4LRU at twice the size, points", in: §6.3, gain: 8.5, value: '100*(nth(origin_s4lru(origin), 5) - nth(origin_s4lru(origin), 4))'}
  - {kind: predicted, claim: "Origin: size at which LRU matches FIFO", in: §6.3, factor: 0.7, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), origin_lru(origin), base(origin))'}
  - {kind: predicted, claim: "Origin: size at which LFU matches FIFO", in: §6.3, factor: 0.35, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), origin_lfu(origin), base(origin))'}
  - {kind: predicted, claim: "Origin: size at which S4LRU matches FIFO", in: §6.3, factor: 0.28, value: 'crossing(list(0.125, 0.25, 0.5, 1, 2), origin_s4lru(origin), base(origin))'}
  - {kind: predicted, claim: "Origin: S4LRU by bytes, points over FIFO", in: §6.3, gain: 8.8, value: '100*(nth(origin_s4lru(origin_bytes), 4) - base(origin_bytes))'}
  - kind: predicted
    claim: "Origin: LFU loses its lead over LRU by bytes"
    in: §6.3
    value: nth(origin_lfu(origin_bytes), 4) <= nth(origin_lru(origin_bytes), 4)
    show: 100*nth(origin_lfu(origin_bytes) - origin_lru(origin_bytes), 4)
  - {kind: predicted, claim: "Infinite browsers, least active, points", in: §6.1, gain: 2.6, value: '100*(browser_infinite(least_active) - base(least_active))'}
  - kind: predicted
    claim: Browsers and edges serve over 89% of the top 100,000
    in: §4.2
    value: >-
      sum(base(by_rank)*list(1, 1, 1, 1, 1, 0, 0)*(base(rank_browser) + base(rank_edge))) >
      0.89*sum(base(by_rank)*list(1, 1, 1, 1, 1, 0, 0))
    show: 100*(base(rank_browser) + base(rank_edge))
  - kind: predicted
    claim: The origin serves most in the middle ranks
    in: §4.2
    value: max(base(rank_origin)*list(0, 0, 0, 1, 1, 1, 0)) > max(base(rank_origin)*list(1, 1, 1, 0, 0, 0, 1))
    show: 100*base(rank_origin)
  - kind: predicted
    claim: The edge hits more than browsers for the top 100, and less after 10,000
    in: §4.2
    value: list(1, 1, 0, 0, 0-1, 0-1, 0-1)*(base(rank_browser) - base(rank_edge)/(1 - base(rank_browser))) <= 0
    show: 100*base(rank_edge)/(1 - base(rank_browser))
  - {kind: predicted, claim: "Caches absorb, for owners with 101-1K followers, %", in: §7.2, share: 80, value: '100*(1 - base("breakdowns.followers.101-1K.served.3"))'}
  - kind: predicted
    claim: More followers, more absorbed by caches
    in: §7.2
    value: >-
      falling(base("breakdowns.followers.101-1K.served.3"), base("breakdowns.followers.1K-10K.served.3"),
      base("breakdowns.followers.10K-100K.served.3"), base("breakdowns.followers.100K-1M.served.3"))
    show: 100*(1 - base("breakdowns.followers.*.served.3"))
  - kind: implied
    claim: Browsers hit less for over a million followers
    in: §7.2
    value: base("breakdowns.followers.over 1M.served.0") < base("breakdowns.followers.100K-1M.served.0")

charts:
  - title: "figure 10a, policies at the San Jose edge"
    x_label: size, as a multiple of x
    y_label: hit ratio (%)
    log_x: true
    x: [0.125, 0.25, 0.5, 1, 2]
    curves:
      - {name: FIFO, y: '100*edge_fifo(edge)', published: [{x: 1, y: 59.2}, {x: 2, y: 65}]}
      - name: LFU
        y: 100*edge_lfu(edge)
        published: [{x: 0.8, y: 59.2}, {x: 1, y: 61.2}, {x: 2, y: 66.8}]
      - name: LRU
        y: 100*edge_lru(edge)
        published: [{x: 0.65, y: 59.2}, {x: 1, y: 62.8}, {x: 2, y: 68.5}]
      - name: S4LRU
        y: 100*edge_s4lru(edge)
        published: [{x: 0.35, y: 59.2}, {x: 1, y: 67.7}, {x: 2, y: 72}]
      - {name: Clairvoyant, y: '100*edge_belady(edge)', published: [{x: 1, y: 77.3}]}
  - title: "figure 11, policies at the origin"
    x_label: size, as a multiple of x
    y_label: hit ratio (%)
    log_x: true
    x: [0.125, 0.25, 0.5, 1, 2]
    curves:
      - {name: FIFO, y: '100*origin_fifo(origin)', published: [{x: 1, y: 33}, {x: 2, y: 42.5}]}
      - {name: LFU, y: '100*origin_lfu(origin)', published: [{x: 0.35, y: 33}, {x: 1, y: 42.8}]}
      - {name: LRU, y: '100*origin_lru(origin)', published: [{x: 0.7, y: 33}, {x: 1, y: 37.7}]}
      - name: S4LRU
        y: 100*origin_s4lru(origin)
        published: [{x: 0.28, y: 33}, {x: 1, y: 46.9}, {x: 2, y: 54.4}]
      - {name: Clairvoyant, y: '100*origin_belady(origin)', published: [{x: 1, y: 62.4}]}
