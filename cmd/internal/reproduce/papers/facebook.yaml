# The paper's simulations have no clock, so a request that waits for another's fetch
# is a hit there. Hit ratios here are therefore served ratios.
figures:
  edge: tiers.edge.nodes.San Jose.served_ratio
  edge_bytes: tiers.edge.nodes.San Jose.byte_hit_ratio
  all_edge_bytes: tiers.edge.byte_hit_ratio
  origin: tiers.origin.served_ratio
  least_active: breakdowns.activity.1-10.served.0
  hop_ms: tiers.backend.hop_tail.ms.*
  hop_above: tiers.backend.hop_tail.above.*

runs:
  base: {}
  edge_lfu: {set: [breakdowns=no, tiers.edge.cache.policy=lfu], vary: tiers.edge.cache.capacity, times: [0.25, 0.5, 1]}
  edge_lru: {set: [breakdowns=no, tiers.edge.cache.policy=lru], vary: tiers.edge.cache.capacity, times: [0.25, 0.5, 1]}
  edge_s4lru: {set: [breakdowns=no, tiers.edge.cache.policy=s4lru], vary: tiers.edge.cache.capacity, times: [0.25, 0.5, 1]}
  edge_belady: {set: [breakdowns=no, tiers.edge.cache.policy=belady]}
  edge_double: {set: [breakdowns=no], vary: tiers.edge.cache.capacity, times: 2}
  edge_infinite: {set: [breakdowns=no, tiers.edge.cache.policy=infinite]}
  edge_resizing: {set: [breakdowns=no, tiers.edge.cache.policy=infinite, "tiers.edge.resize={from: cache}"]}
  origin_lru: {set: [breakdowns=no, tiers.origin.cache.policy=lru]}
  origin_lfu: {set: [breakdowns=no, tiers.origin.cache.policy=lfu]}
  origin_s4lru: {set: [breakdowns=no, tiers.origin.cache.policy=s4lru]}
  origin_belady: {set: [breakdowns=no, tiers.origin.cache.policy=belady]}
  origin_double: {set: [breakdowns=no], vary: tiers.origin.cache.capacity, times: 2}
  together: {scenario: facebook-collaborative, set: [breakdowns=no]}
  together_s4lru: {scenario: facebook-collaborative, set: [breakdowns=no, tiers.edge.cache.policy=s4lru]}
  browser_infinite: {set: [clients.0.cache.policy=infinite, clients.1.cache.policy=infinite]}
  browser_resizing:
    set: [clients.0.cache.policy=infinite, clients.1.cache.policy=infinite, "clients.0.resize={from: cache}", "clients.1.resize={from: cache}"]

claims:
  - {kind: fitted, claim: "Share served by browsers, %", published: 65.5, tolerance: 1.5, value: 100*base("tiers.browser.share")}
  - {kind: fitted, claim: "Share served by the edge, %", published: 20, tolerance: 1.5, value: 100*base("tiers.edge.share")}
  - {kind: fitted, claim: "Share served by the origin, %", published: 4.6, tolerance: 1.5, value: 100*base("tiers.origin.share")}
  - {kind: fitted, claim: "Share served by the backend, %", published: 9.9, tolerance: 1.5, value: 100*base("tiers.backend.share")}
  - {kind: fitted, claim: "Browser hits, clients with 1-10 requests, %", published: 39.2, tolerance: 1.5, value: 100*base(least_active)}
  - {kind: fitted, claim: "Browser hits, clients with 1K-10K, %", published: 92.9, tolerance: 1.5, value: 100*base("breakdowns.activity.1K-10K.served.0")}
  - {kind: fitted, claim: Variants per photo, published: 1.93, relative: 0.1, value: base("breakdowns.variants_per_photo")}
  - {kind: fitted, claim: "Infinite cache at San Jose, %", published: 84.3, tolerance: 1.5, value: 100*edge_infinite(edge)}
  - {kind: fitted, claim: "Backend fetches under 32 KB, as read, %", published: 47, tolerance: 1.5, value: 100*base("breakdowns.tiers.origin.fetched_under.32KiB.share")}
  - {kind: fitted, claim: "Backend fetches under 32 KB, resized, %", published: 80, tolerance: 1.5, value: 100*base("breakdowns.tiers.origin.sent_under.32KiB.share")}
  - {kind: fitted, claim: "Miami's traffic that stays, %", published: 24, tolerance: 1.5, value: '100*base("flows.tier=edge,from=Miami,to=Miami.share")'}
  - kind: fitted
    claim: Miami's traffic that goes to California, %
    published: 50
    tolerance: 1.5
    value: 100*sum(base("flows.from=Miami,to=San Jose.share"), base("flows.from=Miami,to=Palo Alto.share"), base("flows.from=Miami,to=Los Angeles.share"))
  - {kind: fitted, claim: "Clients seen by 2 or more PoPs, %", published: 17.5, tolerance: 1.5, value: 100*base("breakdowns.pops_per_client.2+.share")}
  - {kind: fitted, claim: "Clients seen by 3 or more PoPs, %", published: 3.6, tolerance: 1.5, value: 100*base("breakdowns.pops_per_client.3+.share")}
  - {kind: fitted, claim: "Clients seen by 4 or more PoPs, %", published: 0.9, tolerance: 1.5, value: 100*base("breakdowns.pops_per_client.4+.share")}
  - {kind: fitted, claim: "Fetches that stay in Virginia, %", published: 99.885, tolerance: 1.5, value: '100*base("flows.from=Virginia,to=Virginia.share")'}
  - {kind: fitted, claim: "Fetches that stay in North Carolina, %", published: 99.645, tolerance: 1.5, value: '100*base("flows.from=North Carolina,to=North Carolina.share")'}
  - {kind: fitted, claim: "Fetches that stay in Oregon, %", published: 99.838, tolerance: 1.5, value: '100*base("flows.from=Oregon,to=Oregon.share")'}
  - {kind: fitted, claim: "California's fetches from Virginia, %", published: 24.76, tolerance: 1.5, value: '100*base("flows.from=California,to=Virginia.share")'}
  - {kind: fitted, claim: "California's fetches from North Carolina, %", published: 13.78, tolerance: 1.5, value: '100*base("flows.from=California,to=North Carolina.share")'}
  - {kind: fitted, claim: "California's fetches from Oregon, %", published: 61.46, tolerance: 1.5, value: '100*base("flows.from=California,to=Oregon.share")'}

  - {kind: predicted, claim: "Edge: LFU, points over FIFO", published: 2, tolerance: 3, value: '100*(nth(edge_lfu(edge), 3) - base(edge))'}
  - {kind: predicted, claim: "Edge: LRU, points over FIFO", published: 3.6, tolerance: 3, value: '100*(nth(edge_lru(edge), 3) - base(edge))'}
  - {kind: predicted, claim: "Edge: S4LRU, points over FIFO", published: 8.5, tolerance: 3, value: '100*(nth(edge_s4lru(edge), 3) - base(edge))'}
  - {kind: predicted, claim: "Edge: Clairvoyant, points over FIFO", published: 18.1, tolerance: 3, value: 100*(edge_belady(edge) - base(edge))}
  - {kind: predicted, claim: "Edge: S4LRU by bytes, points over FIFO", published: 5.3, tolerance: 3, value: '100*(nth(edge_s4lru(edge_bytes), 3) - base(edge_bytes))'}
  - {kind: predicted, claim: "Edge: FIFO at twice the size, points", published: 5.8, tolerance: 3, value: 100*(edge_double(edge) - base(edge))}
  - {kind: predicted, claim: "Edge: size at which LFU matches FIFO", published: 0.8, tolerance: 0.15, value: 'crossing(list(0.25, 0.5, 1), edge_lfu(edge), base(edge))'}
  - {kind: predicted, claim: "Edge: size at which LRU matches FIFO", published: 0.65, tolerance: 0.15, value: 'crossing(list(0.25, 0.5, 1), edge_lru(edge), base(edge))'}
  - {kind: predicted, claim: "Edge: size at which S4LRU matches FIFO", published: 0.35, tolerance: 0.15, value: 'crossing(list(0.25, 0.5, 1), edge_s4lru(edge), base(edge))'}
  - {kind: predicted, claim: "Origin: LRU, points over FIFO", published: 4.7, tolerance: 3, value: 100*(origin_lru(origin) - base(origin))}
  - {kind: predicted, claim: "Origin: LFU, points over FIFO", published: 9.8, tolerance: 3, value: 100*(origin_lfu(origin) - base(origin))}
  - {kind: predicted, claim: "Origin: S4LRU, points over FIFO", published: 13.9, tolerance: 3, value: 100*(origin_s4lru(origin) - base(origin))}
  - {kind: predicted, claim: "Origin: Clairvoyant, points over FIFO", published: 29.4, tolerance: 3, value: 100*(origin_belady(origin) - base(origin))}
  - {kind: predicted, claim: "Origin: FIFO at twice the size, points", published: 9.5, tolerance: 3, value: 100*(origin_double(origin) - base(origin))}
  - {kind: predicted, claim: "Collaborative FIFO, byte points gained", published: 17, tolerance: 3, value: 100*(together(all_edge_bytes) - base(all_edge_bytes))}
  - {kind: predicted, claim: "Collaborative S4LRU, byte points gained", published: 21.9, tolerance: 3, value: 100*(together_s4lru(all_edge_bytes) - base(all_edge_bytes))}
  - {kind: predicted, claim: "Infinite resizing edges: the lowest, %", published: 89.1, tolerance: 3, value: 100*min(edge_resizing("tiers.edge.nodes.*.served_ratio"))}
  - {kind: predicted, claim: "Infinite resizing edges: the highest, %", published: 93.8, tolerance: 3, value: 100*max(edge_resizing("tiers.edge.nodes.*.served_ratio"))}
  - {kind: predicted, claim: "Browser resizing, least active, points", published: 5.5, tolerance: 3, value: 100*(browser_resizing(least_active) - browser_infinite(least_active))}
  - {kind: predicted, claim: The Zipf exponent falls at each tier, value: falling(base("breakdowns.tiers.*.alpha")), show: base("breakdowns.tiers.*.alpha")}
  - {kind: predicted, claim: "Backend's share of the least popular, %", published: 80, tolerance: 3, value: 100*base("breakdowns.popularity.over 1M.served.3")}
  - kind: predicted
    claim: Young photos hit more
    value: falling(base("breakdowns.age.older.served.3"), base("breakdowns.age.under 7d.served.3"), base("breakdowns.age.under 6h.served.3"))
    show: 100*(1 - list(base("breakdowns.age.under 6h.served.3"), base("breakdowns.age.under 7d.served.3"), base("breakdowns.age.older.served.3")))
  - kind: predicted
    claim: PoPs' shares to a data centre differ, points
    published: 0
    tolerance: 3
    value: >-
      100*max(gap(base("flows.tier=origin,to=Virginia.share"), base("tiers.origin.nodes.Virginia.requests")/base("tiers.origin.requests")),
      gap(base("flows.tier=origin,to=North Carolina.share"), base("tiers.origin.nodes.North Carolina.requests")/base("tiers.origin.requests")),
      gap(base("flows.tier=origin,to=Oregon.share"), base("tiers.origin.nodes.Oregon.requests")/base("tiers.origin.requests")))
  - kind: predicted
    claim: Backend latency bends near 100 ms # a steep fall, and then a shelf
    value: >-
      at(base(hop_ms), base(hop_above), 70)/at(base(hop_ms), base(hop_above), 210) >
      3*at(base(hop_ms), base(hop_above), 300)/at(base(hop_ms), base(hop_above), 900)
  - kind: predicted
    claim: Backend latency bends near 3 s # the shelf ends
    value: >-
      at(base(hop_ms), base(hop_above), 900) < 1.5*at(base(hop_ms), base(hop_above), 2700) &&
      at(base(hop_ms), base(hop_above), 2700) > 10*at(base(hop_ms), base(hop_above), 4000)
