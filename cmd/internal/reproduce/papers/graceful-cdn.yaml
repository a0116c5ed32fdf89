citation: Su et al., Hierarchical Image Caching in Content Distribution Networks.
figures:
  hits: tiers.proxy.served_ratio
  mean: latency_ms.mean

runs:
  lru: {set: &lru tiers.proxy.cache.policy=layered-lru}
  ttlru: {set: &ttlru tiers.proxy.cache.policy=ttlru}
  soft: {set: &soft tiers.proxy.cache.policy=opt-soft}
  integrated: {}
  lru_moving: {set: [*lru, &drift "workload.drift={share: 5%, every: 8d}"]}
  ttlru_moving: {set: [*ttlru, *drift]}
  soft_moving: {set: [*soft, *drift]}
  integrated_moving: {set: *drift}
  lru_days: {set: *lru, vary: &days "workload.duration=10d,20d,30d"}
  ttlru_days: {set: *ttlru, vary: *days}
  soft_days: {set: *soft, vary: *days}
  integrated_days: {vary: *days}
  tenth: {set: tiers.proxy.cache.layered.predicted=10%}
  few: {vary: "tiers.proxy.cache.layered.predicted=0%,5%"}
  many: {vary: "tiers.proxy.cache.layered.predicted=50%,100%"}

claims:
  # The request rate was chosen with the static case in view.
  - kind: fitted
    claim: "Static hits: integrated is best"
    in: §VI.B, fig. 1
    value: integrated(hits) > max(soft(hits), ttlru(hits))
    show: 100*list(integrated(hits), soft(hits), ttlru(hits))
  - kind: fitted
    claim: "Static hits: OPT-SOFT and TTL-LRU > LRU"
    in: §VI.B, fig. 1
    value: list(soft(hits), ttlru(hits)) > lru(hits)
    show: 100*list(soft(hits), ttlru(hits), lru(hits))
  - {kind: fitted, claim: "Static response: integrated, % change", in: "§VI.B, fig. 3", headline: true, gain: -20, value: 100*(integrated(mean)/lru(mean) - 1)}
  - {kind: fitted, claim: "Static response: OPT-SOFT, % change", in: "§VI.B, fig. 3", gain: -15, value: 100*(soft(mean)/lru(mean) - 1)}

  # These would hold if no rank moved, or if prediction did nothing.
  - {kind: implied, claim: "Dynamic response: integrated, % change", in: "§VI.B, fig. 4", headline: true, gain: -20, value: 100*(integrated_moving(mean)/lru_moving(mean) - 1)}
  - {kind: implied, claim: "LRU's loss when ranks move, points", in: "§VI.B, fig. 2", gain: 0, value: 100*(lru(hits) - lru_moving(hits))}
  - {kind: implied, claim: "Hits move from 20% predicted on, points", in: "§VI.B, fig. 5", gain: 0, value: '100*max(gap(many(hits), integrated(hits)))'}

  - kind: predicted
    claim: OPT-SOFT loses most when ranks move
    in: §VI.B, fig. 2
    value: soft(hits) - soft_moving(hits) > max(lru(hits) - lru_moving(hits), ttlru(hits) - ttlru_moving(hits), integrated(hits) - integrated_moving(hits))
    show: 100*list(soft(hits) - soft_moving(hits), integrated(hits) - integrated_moving(hits), ttlru(hits) - ttlru_moving(hits), lru(hits) - lru_moving(hits))
  - kind: predicted
    claim: Integrated loses some hits when ranks move, but under 3 points
    in: §VI.B, fig. 2
    value: integrated(hits) > integrated_moving(hits) && integrated(hits) - integrated_moving(hits) < 0.03
    show: 100*(integrated(hits) - integrated_moving(hits))
  - kind: predicted
    claim: More hits go with a shorter response
    in: §VI.B
    value: >-
      (list(integrated(hits), integrated(hits), soft(hits), soft(hits), ttlru(hits)) - list(soft(hits), ttlru(hits), ttlru(hits), lru(hits), lru(hits))) *
      (list(integrated(mean), integrated(mean), soft(mean), soft(mean), ttlru(mean)) - list(soft(mean), ttlru(mean), ttlru(mean), lru(mean), lru(mean))) < 0
  - kind: predicted
    claim: Hits are lower with under 10% predicted
    in: §VI.B, fig. 5
    value: few(hits) < integrated(hits) - 0.01
    show: 100*list(few(hits), integrated(hits))

charts:
  - title: "figure 3, response time with fixed ranks"
    x_label: days
    y_label: change from LRU (%)
    x: [10, 20, 30]
    curves:
      - {name: TTL-LRU, y: '100*(ttlru_days(mean)/lru_days(mean) - 1)'}
      - {name: OPT-SOFT, y: '100*(soft_days(mean)/lru_days(mean) - 1)', published: [{x: 30, y: -15}]}
      - {name: integrated, y: '100*(integrated_days(mean)/lru_days(mean) - 1)', published: [{x: 30, y: -20}]}
  - title: "figure 5, how many ranks to predict"
    x_label: images predicted (%)
    y_label: hit ratio (%)
    x: [0, 5, 10, 20, 50, 100]
    curves:
      - {name: integrated, y: '100*list(few(hits), tenth(hits), integrated(hits), many(hits))'}
