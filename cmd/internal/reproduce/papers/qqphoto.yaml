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
  - {kind: fitted, claim: "Objects requested once, %", published: 61.5, tolerance: 1.5, value: 100*workload("breakdowns.frequency.1.members")}
  - {kind: fitted, claim: "Requests for those objects, %", published: 15.5, tolerance: 1.5, value: 100*workload("breakdowns.frequency.1.share")}
  - kind: fitted
    claim: Table 3, objects, worst row, points off
    published: 0
    tolerance: 1.5
    value: max(gap(100*workload("breakdowns.frequency.*.members"), list(61.4577, 14.3027, 12.5679, 5.6052, 5.901, 0.1567, 0.0081, 0.0006)))
  - kind: fitted
    claim: Table 3, requests, worst row, points off
    published: 0
    tolerance: 1.5
    value: max(gap(100*workload("breakdowns.frequency.*.share"), list(15.548, 7.2368, 11.732, 10.6784, 36.2041, 9.4964, 4.1116, 4.9926)))
  - {kind: fitted, claim: Variants per photo, published: 1.89, relative: 0.1, value: workload("breakdowns.variants_per_photo")}
  - {kind: fitted, claim: "First request within 10 min of upload, %", published: 30, tolerance: 1.5, value: 100*workload("breakdowns.first_request.10min.share")}
  - {kind: fitted, claim: "First request within 6 h, %", published: 52, tolerance: 1.5, value: 100*workload("breakdowns.first_request.6h.share")}
  - {kind: fitted, claim: "First request within a day, %", published: 90, tolerance: 1.5, value: 100*workload("breakdowns.first_request.1d.share")}
  - {kind: fitted, claim: "Capacity X, % of the distinct bytes", published: 11, tolerance: 1.5, value: 100*lru("tiers.outside.nodes.0.capacity_bytes")/workload("breakdowns.bytes")}
  - {kind: fitted, claim: "LRU at X, %", published: 67.7, tolerance: 1.5, value: 100*lru(hits)}
  - {kind: fitted, claim: "A hit takes, ms", published: 11.62, relative: 0.1, value: lru("tiers.outside.latency_ms.mean")}
  - {kind: fitted, claim: "A miss takes, ms", published: 127, relative: 0.1, value: (lru(mean) - lru(hits)*lru("tiers.outside.latency_ms.mean"))/(1 - lru(hits))}

  - {kind: predicted, claim: "Belady at X, %", published: 76.8, tolerance: 3, value: 100*belady(hits)}
  - {kind: predicted, claim: "S3LRU, points over LRU", published: 1.24, tolerance: 3, value: 100*(s3lru(hits) - lru(hits))}
  - {kind: predicted, claim: "ARC, points over LRU", published: 0, tolerance: 3, value: 100*(arc(hits) - lru(hits))}
  - {kind: predicted, claim: "MQ, points over LRU", published: 0, tolerance: 3, value: 100*(mq(hits) - lru(hits))}
  - {kind: predicted, claim: FIFO is worst, value: 'fifo(hits) < min(lru(hits), s3lru(hits), arc(hits), mq(hits))', show: '100*list(fifo(hits), lru(hits), s3lru(hits), arc(hits), mq(hits))'}
  - {kind: predicted, claim: "NPR 1 each hour, % more hits", published: 3.9, tolerance: 3, value: 100*(hourly(hits)/lru(hits) - 1)}
  - {kind: predicted, claim: "NPR 5 each second, % more hits", published: 7.4, tolerance: 3, value: 100*(instant_5(hits)/lru(hits) - 1)}
  - {kind: predicted, claim: 10 min loses under a point to 1 s, value: instant(hits) - base(hits) < 0.01, show: 100*(instant(hits) - base(hits))}
  - {kind: predicted, claim: "NPR 1: latency, % change", published: -6.9, tolerance: 3, value: '100*(nth(npr(mean), 1)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 2: latency, % change", published: -8.85, tolerance: 3, value: '100*(nth(npr(mean), 2)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 3: latency, % change", published: -11.54, tolerance: 3, value: '100*(nth(npr(mean), 3)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 4: latency, % change", published: -12.06, tolerance: 3, value: '100*(nth(npr(mean), 4)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 5: latency, % change", published: -11.89, tolerance: 3, value: '100*(nth(npr(mean), 5)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 6: latency, % change", published: -8.74, tolerance: 3, value: '100*(nth(npr(mean), 6)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 7: latency, % change", published: -9.54, tolerance: 3, value: '100*(nth(npr(mean), 7)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 8: latency, % change", published: -10.01, tolerance: 3, value: '100*(nth(npr(mean), 8)/lru(mean) - 1)'}
  - {kind: predicted, claim: "NPR 1: backend traffic, % change", published: 4.14, relative: 0.25, value: '100*(nth(npr(traffic), 1)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 2: backend traffic, % change", published: 21.41, relative: 0.25, value: '100*(nth(npr(traffic), 2)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 3: backend traffic, % change", published: 29, relative: 0.25, value: '100*(nth(npr(traffic), 3)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 4: backend traffic, % change", published: 61.41, relative: 0.25, value: '100*(nth(npr(traffic), 4)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 5: backend traffic, % change", published: 88.59, relative: 0.25, value: '100*(nth(npr(traffic), 5)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 6: backend traffic, % change", published: 151.6, relative: 0.25, value: '100*(nth(npr(traffic), 6)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 7: backend traffic, % change", published: 153.92, relative: 0.25, value: '100*(nth(npr(traffic), 7)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "NPR 8: backend traffic, % change", published: 156.33, relative: 0.25, value: '100*(nth(npr(traffic), 8)/lru(traffic) - 1)'}
  - {kind: predicted, claim: "Prefetches that go unused, %", published: 51.7, tolerance: 3, value: 100*base("tiers.outside.prefetch.unused_share")}
  - {kind: predicted, claim: Prefetching helps FIFO, value: fifo_prefetch(hits) > fifo(hits), show: 100*(fifo_prefetch(hits) - fifo(hits))}
  - {kind: predicted, claim: Prefetching helps S3LRU, value: s3lru_prefetch(hits) > s3lru(hits), show: 100*(s3lru_prefetch(hits) - s3lru(hits))}
  - {kind: predicted, claim: Prefetching hurts S3LRU at 0.2 X, value: small_s3lru_prefetch(hits) < small_s3lru(hits), show: 100*(small_s3lru_prefetch(hits) - small_s3lru(hits))}
  - {kind: predicted, claim: The time heuristic never beats LRU, value: timed(hits) <= base(hits), show: 100*(timed(hits) - base(hits))}
  - {kind: predicted, claim: The logical heuristic helps at NPR 1, value: 'nth(logical(hits), 1) > base(hits)', show: '100*(nth(logical(hits), 1) - base(hits))'}
  - kind: predicted
    claim: The logical heuristic hurts at NPR 8
    value: nth(logical(hits), 2) < nth(npr(hits), 8)
    show: 100*(nth(logical(hits), 2) - nth(npr(hits), 8))
