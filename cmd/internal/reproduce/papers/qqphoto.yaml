citation: Zhou et al., Improving Cache Performance for Large-Scale Photo Stores via Heuristic Prefetching Scheme.
# The paper simulates the outside cache alone, so no request goes to two tiers at once.
set: [tiers.outside.parallel_after=null, breakdowns=no]
figures:
  hits: tiers.outside.served_ratio
  mean: latency_ms.mean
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
  small_s3lru: {set: [*off, tiers.outside.cache.policy=s3lru], vary: tiers.outside.cache.capacity, times: 0.2}
  small_s3lru_prefetch: {set: tiers.outside.cache.policy=s3lru, vary: tiers.outside.cache.capacity, times: 0.2}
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
  - {kind: fitted, claim: Prefetching hurts S3LRU at 0.2 X, in: §4.5, value: small_s3lru_prefetch(hits) < small_s3lru(hits), show: 100*(small_s3lru_prefetch(hits) - small_s3lru(hits))}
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
