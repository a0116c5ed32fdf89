figures:
  hits: tiers.proxy.served_ratio
  bytes: tiers.proxy.byte_hit_ratio
  mean: latency_ms.mean

runs:
  none: {set: &none tiers.proxy.prefetch=none}
  top: {set: &top "tiers.proxy.prefetch={type: top, rank: 1000}"}
  adaptive: {}
  none_alpha: {set: *none, vary: &alphas "workload.alpha=0.64,0.75,0.83"}
  top_alpha: {set: *top, vary: *alphas}
  adaptive_alpha: {vary: *alphas}
  none_p: {set: *none, vary: &chances "workload.continue=0.05,0.2,0.4,0.6,0.8"}
  top_p: {set: *top, vary: *chances}
  adaptive_p: {vary: *chances}
  none_size: {set: *none, vary: &sizes "tiers.proxy.cache.capacity=5%,15%,45%"}
  adaptive_size: {vary: *sizes}

claims:
  - {kind: predicted, claim: "Hits at every α: adaptive > Top-10", value: adaptive_alpha(hits) > top_alpha(hits), show: 100*(adaptive_alpha(hits) - top_alpha(hits))}
  - {kind: predicted, claim: "Hits at every α: Top-10 > none", value: top_alpha(hits) > none_alpha(hits), show: 100*(top_alpha(hits) - none_alpha(hits))}
  - {kind: predicted, claim: "Bytes at every α: adaptive > Top-10", value: adaptive_alpha(bytes) > top_alpha(bytes), show: 100*(adaptive_alpha(bytes) - top_alpha(bytes))}
  - {kind: predicted, claim: "Bytes at every α: Top-10 > none", value: top_alpha(bytes) > none_alpha(bytes), show: 100*(top_alpha(bytes) - none_alpha(bytes))}
  - {kind: predicted, claim: "Adaptive's byte hit ratio, points gained", published: 10, tolerance: 3, value: 100*(adaptive(bytes) - none(bytes))}
  - {kind: predicted, claim: "Response time with adaptive, % change", published: -23, tolerance: 3, value: 100*(adaptive(mean)/none(mean) - 1)}
  - {kind: predicted, claim: "Response time with Top-10, % change", published: -16, tolerance: 3, value: 100*(top(mean)/none(mean) - 1)}
  - kind: predicted
    claim: Top-10 loses hits below p = 0.3 only
    value: list(0-1, 0-1, 1, 1, 1)*(top_p(hits) - none_p(hits)) > 0
    show: 100*(top_p(hits) - none_p(hits))
  - kind: predicted
    claim: Top-10 loses bytes below p = 0.1 only
    value: list(0-1, 1, 1, 1, 1)*(top_p(bytes) - none_p(bytes)) > 0
    show: 100*(top_p(bytes) - none_p(bytes))
  - {kind: predicted, claim: Adaptive beats Top-10 at every p, value: adaptive_p(hits) > top_p(hits), show: 100*(adaptive_p(hits) - top_p(hits))}
  - {kind: predicted, claim: The gain shrinks as the cache grows, value: falling(adaptive_size(hits) - none_size(hits)), show: 100*(adaptive_size(hits) - none_size(hits))}
