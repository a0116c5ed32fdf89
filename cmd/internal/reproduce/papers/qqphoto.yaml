citation: Zhou et al., Improving Cache Performance for Large-Scale Photo Stores via Heuristic Prefetching Scheme.
# The paper simulates the outside cache alone, so no request goes to two tiers at once.
set: [tiers.outside.parallel_after=null, breakdowns=no]
figures:
  hits: tiers.outside.served_ratio
  mean: latency_ms.mean
  prefetched: tiers.outside.prefetch.objects
  traffic: tiers.datacenter.bytes_sent

runs:
  workload: {set: [warmup=none, breakdowns=yes, &off tiers.outside.prefetch=none]}
  lru: {set: *off}
  belady: {set: [*off, tiers.outside.cache.policy=belady]}
  s3lru: {set: [*off, tiers.outside.cache.policy=s3lru]}
  arc: {set: [*off, tiers.outside.cache.policy=arc]}
  mq: {set: [*off, tiers.outside.cache.policy=mq]}
  fifo: {set: [*off, tiers.outside.cache.policy=fifo]}
  base: {}
  npr: {vary: "tiers.outside.prefetch.variants=1..8:8"}
  hourly: {set: tiers.outside.prefetch.interval=1h}
  instant: {set: tiers.outside.prefetch.interval=1s}
  instant_5: {set: [tiers.outside.prefetch.interval=1s, tiers.outside.prefetch.variants=5]}
  fifo_prefetch: {set: tiers.outside.cache.policy=fifo}
  s3lru_prefetch: {set: tiers.outside.cache.policy=s3lru}
  lru_size: {set: *off, vary: &capacity tiers.outside.cache.capacity, times: &sizes [0.2, 1, 2, 4]}
  fifo_size: {set: [*off, tiers.outside.cache.policy=fifo], vary: *capacity, times: *sizes}
  s3lru_size: {set: [*off, tiers.outside.cache.policy=s3lru], vary: *capacity, times: *sizes}
  belady_size: {set: [*off, tiers.outside.cache.policy=belady], vary: *capacity, times: *sizes}
  npr1_size: {vary: *capacity, times: *sizes}
  npr3_size: {set: tiers.outside.prefetch.variants=3, vary: *capacity, times: *sizes}
  npr8_size: {set: tiers.outside.prefetch.variants=8, vary: *capacity, times: *sizes}
  offline_size: {set: "tiers.outside.prefetch={type: offline, interval: 10min}", vary: *capacity, times: *sizes}
  fifo_ends: {set: tiers.outside.cache.policy=fifo, vary: *capacity, times: [0.2, 4]}
  s3lru_ends: {set: tiers.outside.cache.policy=s3lru, vary: *capacity, times: [0.2, 4]}
  instant_npr: {set: tiers.outside.prefetch.interval=1s, vary: &few "tiers.outside.prefetch.variants=1,3,5"}
  hourly_npr: {set: tiers.outside.prefetch.interval=1h, vary: *few}
  ranks: {vary: "tiers.outside.prefetch.rank=1..8:8"}
  timed:
    vary: >-
      tiers.outside.cache.time_heuristic={timeout: 1h, frequency: 1},{timeout: 12h, frequency: 1},{timeout: 1d, frequency: 1},{timeout: 12h, frequency: 3}
  logical: {set: tiers.outside.cache.logical_heuristic.frequency=1, vary: "tiers.outside.prefetch.variants=1,8"}

claims:
  # hide_unviewed and the bursts were chosen with the rows on prefetching in view.
  - {kind: fitted, claim: "Objects requested once, %", in: "§2.3, table 3", share: 61.5, value: 100*workload("breakdowns.frequency.1.members")}
  - {kind: fitted, claim: "Requests for those objects, %", in: "§2.3, table 3", share: 15.5, value: 100*workload("breakdowns.frequency.1.share")}
  - kind: fitted
    claim: Table 3, objects, worst row, points off
    in: §2.3, table 3
    share: 0
    value: max(gap(100*workload("breakdowns.frequency.*.members"), list(61.4577, 14.3027, 12.5679, 5.6052, 5.901, 0.1567, 0.0081, 0.0006)))
  - kind: fitted
    claim: Table 3, requests, worst row, points off
    in: §2.3, table 3
    share: 0
    value: max(gap(100*workload("breakdowns.frequency.*.share"), list(15.548, 7.2368, 11.732, 10.6784, 36.2041, 9.4964, 4.1116, 4.9926)))
  - {kind: fitted, claim: Variants per photo, in: "§2.2, table 1", amount: 1.89, value: workload("breakdowns.variants_per_photo")}
  - {kind: fitted, claim: "First request within 10 min of upload, %", in: §2.4, share: 30, value: 100*workload("breakdowns.first_request.10min.share")}
  - {kind: fitted, claim: "First request within 6 h, %", in: §2.4, share: 52, value: 100*workload("breakdowns.first_request.6h.share")}
  - {kind: fitted, claim: "First request within a day, %", in: §2.4, share: 90, value: 100*workload("breakdowns.first_request.1d.share")}
  - {kind: fitted, claim: "Capacity X, % of the distinct bytes", in: §2.2, share: 11, value: 100*lru("tiers.outside.nodes.0.capacity_bytes")/workload("breakdowns.bytes")}
  - {kind: fitted, claim: "LRU at X, %", in: "§2.2, table 2", share: 67.7, value: 100*lru(hits)}
  - {kind: fitted, claim: "A hit takes, ms", in: §4, amount: 11.62, value: lru("tiers.outside.latency_ms.mean")}
  - {kind: fitted, claim: "A miss takes, ms", in: §4, amount: 127, value: (lru(mean) - lru(hits)*lru("tiers.outside.latency_ms.mean"))/(1 - lru(hits))}
  - {kind: fitted, claim: "NPR 1 each hour, % more hits", in: §4.1, gain: 3.9, value: 100*(hourly(hits)/lru(hits) - 1)}
  - {kind: fitted, claim: "NPR 5 each second, % more hits", in: §4.1, headline: true, gain: 7.4, value: 100*(instant_5(hits)/lru(hits) - 1)}
  - {kind: fitted, claim: 10 min loses under a point to 1 s, in: §4.4, value: instant(hits) - base(hits) < 0.01, show: 100*(instant(hits) - base(hits))}
  - {kind: fitted, claim: "NPR 1: latency, % change", in: "§4.2, table 4", headline: true, gain: -6.9, value: '100*(nth(npr(mean), 1)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 2: latency, % change", in: "§4.2, table 4", gain: -8.85, value: '100*(nth(npr(mean), 2)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 3: latency, % change", in: "§4.2, table 4", gain: -11.54, value: '100*(nth(npr(mean), 3)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 4: latency, % change", in: "§4.2, table 4", gain: -12.06, value: '100*(nth(npr(mean), 4)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 5: latency, % change", in: "§4.2, table 4", headline: true, gain: -11.89, value: '100*(nth(npr(mean), 5)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 6: latency, % change", in: "§4.2, table 4", gain: -8.74, value: '100*(nth(npr(mean), 6)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 7: latency, % change", in: "§4.2, table 4", gain: -9.54, value: '100*(nth(npr(mean), 7)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 8: latency, % change", in: "§4.2, table 4", gain: -10.01, value: '100*(nth(npr(mean), 8)/lru(mean) - 1)'}
  - {kind: fitted, claim: "NPR 1: backend traffic, % change", in: "§4.2, table 4", traffic: 4.14, value: '100*(nth(npr(traffic), 1)/lru(traffic) - 1)'}
  - {kind: fitted, claim: "Prefetches that go unused, %", in: §4.6, share: 51.7, value: 100*base("tiers.outside.prefetch.unused_share")}
  - {kind: fitted, claim: Prefetching helps FIFO, in: §4.5, value: fifo_prefetch(hits) > fifo(hits), show: 100*(fifo_prefetch(hits) - fifo(hits))}
  - {kind: fitted, claim: Prefetching helps S3LRU, in: §4.5, value: s3lru_prefetch(hits) > s3lru(hits), show: 100*(s3lru_prefetch(hits) - s3lru(hits))}
  - {kind: fitted, claim: Prefetching hurts S3LRU at 0.2 X, in: §4.5, value: 'nth(s3lru_ends(hits), 1) < nth(s3lru_size(hits), 1)', show: '100*(nth(s3lru_ends(hits), 1) - nth(s3lru_size(hits), 1))'}
  - {kind: fitted, claim: The logical heuristic helps at NPR 1, in: §4.7, value: 'nth(logical(hits), 1) > base(hits)', show: '100*(nth(logical(hits), 1) - base(hits))'}
  - kind: fitted
    claim: The logical heuristic hurts at NPR 8
    in: §4.7
    value: nth(logical(hits), 2) < nth(npr(hits), 8)
    show: 100*(nth(logical(hits), 2) - nth(npr(hits), 8))

  - {kind: implied, claim: "ARC is close to LRU, %", in: §2.3, share: 67.7, value: 100*arc(hits)}
  - {kind: implied, claim: "MQ is close to LRU, %", in: §2.3, share: 67.7, value: 100*mq(hits)}
  - {kind: implied, claim: "NPR 2: backend traffic, % change", in: "§4.2, table 4", traffic: 21.41, value: '100*(nth(npr(traffic), 2)/lru(traffic) - 1)'}
  - {kind: implied, claim: "NPR 3: backend traffic, % change", in: "§4.2, table 4", traffic: 29, value: '100*(nth(npr(traffic), 3)/lru(traffic) - 1)'}
  - {kind: implied, claim: "NPR 4: backend traffic, % change", in: "§4.2, table 4", traffic: 61.41, value: '100*(nth(npr(traffic), 4)/lru(traffic) - 1)'}
  - {kind: implied, claim: "NPR 5: backend traffic, % change", in: "§4.2, table 4", traffic: 88.59, value: '100*(nth(npr(traffic), 5)/lru(traffic) - 1)'}
  - {kind: implied, claim: "NPR 6: backend traffic, % change", in: "§4.2, table 4", traffic: 151.6, value: '100*(nth(npr(traffic), 6)/lru(traffic) - 1)'}
  - {kind: implied, claim: "NPR 7: backend traffic, % change", in: "§4.2, table 4", traffic: 153.92, value: '100*(nth(npr(traffic), 7)/lru(traffic) - 1)'}
  - {kind: implied, claim: "NPR 8: backend traffic, % change", in: "§4.2, table 4", traffic: 156.33, value: '100*(nth(npr(traffic), 8)/lru(traffic) - 1)'}
  - {kind: implied, claim: The time heuristic never beats LRU, in: §4.7, value: timed(hits) <= base(hits), show: 100*(timed(hits) - base(hits))}

  - {kind: predicted, claim: "Belady at X, %", in: §2.3, share: 76.8, value: 100*belady(hits)}
  - {kind: predicted, claim: "S3LRU, points over LRU", in: §2.3, gain: 1.24, value: 100*(s3lru(hits) - lru(hits))}
  - {kind: predicted, claim: FIFO is worst, in: §2.3, value: 'fifo(hits) < min(lru(hits), s3lru(hits), arc(hits), mq(hits))', show: '100*list(fifo(hits), lru(hits), s3lru(hits), arc(hits), mq(hits))'}

  # These were written after the scenario was final, and before they were first run.
  - kind: predicted
    claim: NPR 8 hurts at 0.2 X
    in: §4.1
    value: nth(npr8_size(hits), 1) < nth(lru_size(hits), 1)
    show: 100*(npr8_size(hits) - lru_size(hits))
  - kind: predicted
    claim: At 4 X a larger NPR hits more
    in: §4.1
    value: rising(nth(npr1_size(hits), 4), nth(npr3_size(hits), 4), nth(npr8_size(hits), 4))
    show: 100*list(nth(npr1_size(hits), 4), nth(npr3_size(hits), 4), nth(npr8_size(hits), 4))
  - kind: predicted
    claim: At 4 X, NPR 8 beats Belady
    in: §4.1
    value: nth(npr8_size(hits), 4) > nth(belady_size(hits), 4)
    show: 100*(npr8_size(hits) - belady_size(hits))
  - kind: predicted
    claim: The interval matters more as NPR grows
    in: §4.1
    value: rising(instant_npr(hits) - hourly_npr(hits))
    show: 100*(instant_npr(hits) - hourly_npr(hits))
  - kind: predicted
    claim: Prefetching gains more at 4 X than at 0.2 X, over LRU, FIFO and S3LRU
    in: §4.5
    value: >-
      nth(npr1_size(hits), 4) - nth(lru_size(hits), 4) > nth(npr1_size(hits), 1) - nth(lru_size(hits), 1) &&
      nth(fifo_ends(hits), 2) - nth(fifo_size(hits), 4) > nth(fifo_ends(hits), 1) - nth(fifo_size(hits), 1) &&
      nth(s3lru_ends(hits), 2) - nth(s3lru_size(hits), 4) > nth(s3lru_ends(hits), 1) - nth(s3lru_size(hits), 1)
    show: 100*(npr1_size(hits) - lru_size(hits))
  - {kind: predicted, claim: "Prefetches among the objects that enter, %", in: §4.6, share: 16, value: '100*base(prefetched)/(base(prefetched) + base("tiers.outside.misses"))'}
  - kind: predicted
    claim: A longer TT hits more
    in: §4.7
    value: rising(nth(timed(hits), 1), nth(timed(hits), 2), nth(timed(hits), 3))
  - kind: predicted
    claim: A higher FT hits less
    in: §4.7
    value: nth(timed(hits), 4) < nth(timed(hits), 2)
  - {kind: implied, claim: "LRU's byte hit ratio, %", in: "§2.2, table 2", share: 68, value: '100*lru("tiers.outside.byte_hit_ratio")'}
  - kind: implied
    claim: The offline prefetcher is best
    in: §4.1
    value: offline_size(hits) > upper(npr1_size(hits), npr3_size(hits), npr8_size(hits))
  - kind: implied
    claim: The most popular variant is the best one to prefetch
    in: §4.1, fig. 8g
    value: nth(ranks(hits), 1) > max(ranks(hits)*list(0, 1, 1, 1, 1, 1, 1, 1))
    show: 100*ranks(hits)

charts:
  - title: "figure 2, eviction policies"
    x_label: capacity, as a multiple of X
    y_label: hit ratio (%)
    x: [0.2, 1, 2, 4]
    curves:
      - {name: FIFO, y: '100*fifo_size(hits)'}
      - {name: LRU, y: '100*lru_size(hits)', published: [{x: 1, y: 67.7}]}
      - {name: S3LRU, y: '100*s3lru_size(hits)', published: [{x: 1, y: 68.94}]}
      - {name: Belady, y: '100*belady_size(hits)', published: [{x: 1, y: 76.8}]}
  - title: "figure 8b, prefetching every 10 minutes"
    x_label: capacity, as a multiple of X
    y_label: hit ratio (%)
    x: [0.2, 1, 2, 4]
    curves:
      - {name: none, y: '100*lru_size(hits)', published: [{x: 1, y: 67.7}]}
      - {name: NPR 1, y: '100*npr1_size(hits)'}
      - {name: NPR 3, y: '100*npr3_size(hits)'}
      - {name: NPR 8, y: '100*npr8_size(hits)'}
      - {name: offline, y: '100*offline_size(hits)'}
  - title: "table 4, latency"
    x_label: NPR
    y_label: change from no prefetching (%)
    x: [1, 2, 3, 4, 5, 6, 7, 8]
    curves:
      - name: latency
        y: 100*(npr(mean)/lru(mean) - 1)
        published: [{x: 1, y: -6.9}, {x: 2, y: -8.85}, {x: 3, y: -11.54}, {x: 4, y: -12.06}, {x: 5, y: -11.89}, {x: 6, y: -8.74}, {x: 7, y: -9.54}, {x: 8, y: -10.01}]
  - title: "table 4, backend traffic"
    x_label: NPR
    y_label: change from no prefetching (%)
    x: [1, 2, 3, 4, 5, 6, 7, 8]
    curves:
      - name: traffic
        y: 100*(npr(traffic)/lru(traffic) - 1)
        published: [{x: 1, y: 4.14}, {x: 2, y: 21.41}, {x: 3, y: 29}, {x: 4, y: 61.41}, {x: 5, y: 88.59}, {x: 6, y: 151.6}, {x: 7, y: 153.92}, {x: 8, y: 156.33}]
  - title: "figure 8g, one variant alone"
    x_label: the variant's place by popularity
    y_label: hit ratio (%)
    x: [1, 2, 3, 4, 5, 6, 7, 8]
    curves:
      - {name: prefetching it, y: '100*ranks(hits)'}
