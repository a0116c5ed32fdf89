citation: >-
  Su et al., Performance Improvement of Graceful Image Caching by Using Request Frequency Based
  Prefetching Algorithms, 2001.
set: breakdowns=no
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
  top_size: {set: *top, vary: *sizes}
  adaptive_size: {vary: *sizes}

claims:
  # The credit was chosen with these in view.
  - {kind: fitted, claim: "Adaptive's byte hit ratio, points gained", in: §V.C.1, headline: true, gain: 10, value: 100*(adaptive(bytes) - none(bytes))}
  - {kind: fitted, claim: "Response time with adaptive, % change", in: §V.C.4, headline: true, gain: -23, value: 100*(adaptive(mean)/none(mean) - 1)}
  - {kind: fitted, claim: "Response time with Top-10, % change", in: §V.C.4, gain: -16, value: 100*(top(mean)/none(mean) - 1)}
  - kind: fitted
    claim: Both prefetchers gain more as p grows
    in: §V.C.2
    value: list(rising(top_p(hits)/none_p(hits)), rising(adaptive_p(hits)/none_p(hits)))
    show: top_p(hits)/none_p(hits)
  - kind: fitted
    claim: Top-10 loses hits below p = 0.3 only
    in: §V.C.2
    value: list(0-1, 0-1, 1, 1, 1)*(top_p(hits) - none_p(hits)) > 0
    show: 100*(top_p(hits) - none_p(hits))
  - kind: fitted
    claim: Top-10 loses bytes below p = 0.1 only
    in: §V.C.2
    value: list(0-1, 1, 1, 1, 1)*(top_p(bytes) - none_p(bytes)) > 0
    show: 100*(top_p(bytes) - none_p(bytes))
  - {kind: fitted, claim: Adaptive beats Top-10 at every p, in: §V.C.2, value: adaptive_p(hits) > top_p(hits), show: 100*(adaptive_p(hits) - top_p(hits))}

  - kind: predicted
    claim: "Hits at every α: adaptive > Top-10 > none"
    in: §V.C.1
    value: adaptive_alpha(hits) > top_alpha(hits) && top_alpha(hits) > none_alpha(hits)
    show: 100*(adaptive_alpha(hits) - top_alpha(hits))
  - kind: predicted
    claim: "Bytes at every α: adaptive > Top-10 > none"
    in: §V.C.1
    value: adaptive_alpha(bytes) > top_alpha(bytes) && top_alpha(bytes) > none_alpha(bytes)
    show: 100*(adaptive_alpha(bytes) - top_alpha(bytes))
  - kind: predicted
    claim: The gain in hits shrinks as the cache grows
    in: §V.C.3
    value: falling(adaptive_size(hits) - none_size(hits))
    show: 100*(adaptive_size(hits) - none_size(hits))

  # These were written after the scenario was final, and before they were first run.
  - kind: predicted
    claim: "Hits at every size: adaptive is best"
    in: §V.C.3
    value: adaptive_size(hits) > upper(top_size(hits), none_size(hits))
    show: 100*(adaptive_size(hits) - top_size(hits))
  - kind: predicted
    claim: "Bytes at every size: adaptive is best"
    in: §V.C.3
    value: adaptive_size(bytes) > upper(top_size(bytes), none_size(bytes))
    show: 100*(adaptive_size(bytes) - top_size(bytes))
  - kind: predicted
    claim: The gain in bytes shrinks as the cache grows
    in: §V.C.3
    value: falling(adaptive_size(bytes) - none_size(bytes))
    show: 100*(adaptive_size(bytes) - none_size(bytes))

charts:
  - title: "figure 4, bytes against popularity"
    x_label: Zipf exponent
    y_label: byte hit ratio (%)
    x: [0.64, 0.75, 0.83]
    curves:
      - {name: none, y: '100*none_alpha(bytes)'}
      - {name: Top-10, y: '100*top_alpha(bytes)'}
      - {name: adaptive, y: '100*adaptive_alpha(bytes)'}
  - title: "figure 5, hits against p"
    x_label: p, the chance of asking for the next layer
    y_label: hits over those with no prefetching
    x: [0.05, 0.2, 0.4, 0.6, 0.8]
    curves:
      - {name: Top-10, y: 'top_p(hits)/none_p(hits)', published: [{x: 0.3, y: 1}]}
      - {name: adaptive, y: 'adaptive_p(hits)/none_p(hits)'}
  - title: "figure 7, hits against size"
    x_label: capacity (% of the images)
    y_label: hit ratio (%)
    x: [5, 15, 45]
    curves:
      - {name: none, y: '100*none_size(hits)'}
      - {name: Top-10, y: '100*top_size(hits)'}
      - {name: adaptive, y: '100*adaptive_size(hits)'}
  - title: "figure 9 at each p, response time"
    x_label: p, the chance of asking for the next layer
    y_label: change from no prefetching (%)
    x: [0.05, 0.2, 0.4, 0.6, 0.8]
    curves:
      - {name: Top-10, y: '100*(top_p(mean)/none_p(mean) - 1)', published: [{x: 0.4, y: -16}]}
      - {name: adaptive, y: '100*(adaptive_p(mean)/none_p(mean) - 1)', published: [{x: 0.4, y: -23}]}
