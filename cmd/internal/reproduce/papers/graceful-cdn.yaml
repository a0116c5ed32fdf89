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
  few: {vary: "tiers.proxy.cache.layered.predicted=0%,5%"}
  many: {vary: "tiers.proxy.cache.layered.predicted=50%,100%"}

claims:
  - kind: predicted
    claim: "Static hits: integrated is best"
    value: integrated(hits) > max(soft(hits), ttlru(hits))
    show: 100*list(integrated(hits), soft(hits), ttlru(hits))
  - {kind: predicted, claim: "Static hits: OPT-SOFT and TTL-LRU > LRU", value: 'list(soft(hits), ttlru(hits)) > lru(hits)', show: '100*list(soft(hits), ttlru(hits), lru(hits))'}
  - {kind: predicted, claim: "Static response: integrated, % change", published: -20, tolerance: 3, value: 100*(integrated(mean)/lru(mean) - 1)}
  - {kind: predicted, claim: "Static response: OPT-SOFT, % change", published: -15, tolerance: 3, value: 100*(soft(mean)/lru(mean) - 1)}
  - {kind: predicted, claim: "Dynamic response: integrated, % change", published: -20, tolerance: 3, value: 100*(integrated_moving(mean)/lru_moving(mean) - 1)}
  - kind: predicted
    claim: OPT-SOFT loses most when ranks move
    value: soft(hits) - soft_moving(hits) > max(lru(hits) - lru_moving(hits), ttlru(hits) - ttlru_moving(hits), integrated(hits) - integrated_moving(hits))
    show: 100*list(soft(hits) - soft_moving(hits), integrated(hits) - integrated_moving(hits), ttlru(hits) - ttlru_moving(hits), lru(hits) - lru_moving(hits))
  - {kind: predicted, claim: "LRU's loss when ranks move, points", published: 0, tolerance: 3, value: 100*(lru(hits) - lru_moving(hits))}
  - {kind: predicted, claim: Hits are lower with under 10% predicted, value: few(hits) < integrated(hits) - 0.01, show: '100*list(few(hits), integrated(hits))'}
  - {kind: predicted, claim: "Hits move from 20% predicted on, points", published: 0, tolerance: 3, value: '100*max(gap(many(hits), integrated(hits)))'}
