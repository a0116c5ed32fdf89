citation: Bai, Cambazoglu and Russell, Improved Caching Techniques for Large-Scale Image Hosting Services, SIGIR 2016.
figures:
  mean: latency_ms.mean
  physical: tiers.regional.hits
  logical: tiers.regional.resized
  served: tiers.regional.share
  held: tiers.regional.nodes.0.objects
  tail_ms: tiers.regional.hop_tail.ms.*
  tail_above: tiers.regional.hop_tail.above.*
  quickest: tiers.regional.resize_ms.min
  fetched: tiers.backend.bytes_sent

runs: # the capacities are 0.2% to 1.0% of the paper's 287 TB
  workload: {set: [warmup=none, breakdowns=yes, tiers.regional.cache=none, tiers.regional.resize=none]}
  lr: {set: tiers.regional.cache.static.selector=lr, vary: &sizes "tiers.regional.cache.capacity=574GB..2870GB:5"}
  mr: {set: tiers.regional.cache.static.selector=mr, vary: *sizes}
  mrpb: {set: tiers.regional.cache.static.selector=mrpb, vary: *sizes}
  lgpb: {set: tiers.regional.cache.static.selector=lgpb, vary: *sizes}
  fa: {vary: *sizes}
  base: {}
  base_lr: {set: tiers.regional.cache.static.selector=lr}
  base_mr: {set: tiers.regional.cache.static.selector=mr}
  base_mrpb: {set: tiers.regional.cache.static.selector=mrpb}
  base_lgpb: {set: tiers.regional.cache.static.selector=lgpb}
  more_ram: {set: tiers.regional.cache.ram=10%}

claims:
  - {kind: fitted, claim: "Requests for 500 pixels, %", in: "§4, fig. 4", share: 50, value: 100*workload("breakdowns.variants.500px.share")}
  - {kind: fitted, claim: "Photos asked for in 2 or more sizes, %", in: "§4, fig. 5", share: 33, value: 100*workload("breakdowns.several_variants.members")}
  - {kind: fitted, claim: "Requests for those photos, %", in: "§4, fig. 5", share: 60, value: 100*workload("breakdowns.several_variants.share")}
  - {kind: fitted, claim: "Shortest resize, ms", in: "§4.4, fig. 6", amount: 2, value: 'min(lr(quickest), mrpb(quickest), lgpb(quickest))'}
  - {kind: fitted, claim: "Longest resize, ms", in: "§4.4, fig. 6", amount: 186, value: max(lr("tiers.regional.resize_ms.max"))}
  - {kind: fitted, claim: "Served by LGPB-FA at 0.2% capacity, %", in: "§5, fig. 7", share: 39, value: 100*min(fa("tiers.regional.share"))}
  - {kind: fitted, claim: "Served by LGPB-FA at 1.0% capacity, %", in: "§5, fig. 7", share: 51, value: 100*max(fa("tiers.regional.share"))}

  - {kind: implied, claim: MRPB has the most physical hits, in: "§5, fig. 7", value: 'mrpb(physical) > upper(lr(physical), mr(physical), lgpb(physical), fa(physical))'}

  - {kind: predicted, claim: LGPB-FA is faster than LGPB at every size, in: "§5, fig. 10", value: fa(mean) < lgpb(mean), show: 100*(1 - fa(mean)/lgpb(mean))}
  - kind: predicted
    claim: LGPB beats LR, MR and MRPB at every size
    in: §5, fig. 10
    value: lgpb(mean) < lower(lr(mean), mr(mean), mrpb(mean))
    show: 100*(1 - lgpb(mean)/lower(lr(mean), mr(mean), mrpb(mean)))
  - {kind: predicted, claim: "LGPB-FA's largest gain over those, %", in: "§5, fig. 10", headline: true, gain: 4.2, value: '100*max(1 - fa(mean)/lower(lr(mean), mr(mean), mrpb(mean)))'}
  - {kind: predicted, claim: "LGPB's largest gain over those, %", in: "§5, fig. 10", gain: 3.1, value: '100*max(1 - lgpb(mean)/lower(lr(mean), mr(mean), mrpb(mean)))'}
  - kind: predicted
    claim: Size at which LGPB-FA matches their best
    in: §5, fig. 10
    headline: true
    factor: 0.75
    value: crossing(list(0.2, 0.4, 0.6, 0.8, 1), fa(mean), min(lr(mean), mr(mean), mrpb(mean)))
  - {kind: predicted, claim: LR has the most logical hits, in: "§5, fig. 7", value: 'lr(logical) > upper(mr(logical), mrpb(logical), lgpb(logical), fa(logical))'}
  - kind: predicted
    claim: LR fetches the fewest backend bytes
    in: §5, fig. 13
    value: lr(fetched) < lower(mr(fetched), mrpb(fetched), lgpb(fetched), fa(fetched))
    show: lr(fetched)/lower(mr(fetched), mrpb(fetched), lgpb(fetched), fa(fetched))
  - {kind: predicted, claim: "Gain from ten times the RAM, %", in: §4, gain: 0.7, value: 100*(1 - more_ram(mean)/base(mean))}

  # These were written after the scenario was final, and before they were first run.
  - kind: predicted
    claim: LR has the fewest physical hits
    in: §5, fig. 7
    value: lr(physical) < lower(mr(physical), mrpb(physical), lgpb(physical), fa(physical))
  - kind: predicted
    claim: LGPB-FA leans more to physical hits than LGPB
    in: §5, fig. 7
    value: fa(physical)/fa(logical) > lgpb(physical)/lgpb(logical)
    show: fa(physical)/fa(logical) - lgpb(physical)/lgpb(logical)
  - {kind: predicted, claim: "LGPB-FA serves at most this much more than LR, MR and MRPB, %", in: "§5, fig. 7", gain: 9.7, value: '100*max(fa(served)/upper(lr(served), mr(served), mrpb(served)) - 1)'}
  - kind: predicted
    claim: LGPB-FA holds fewer images than LGPB
    in: §5, fig. 9
    value: fa(held) < lgpb(held)
    show: fa(held)/lgpb(held)
  - kind: implied
    claim: Selectors that go by the byte hold more images
    in: §5, fig. 9
    value: lower(fa(held), lgpb(held), mrpb(held)) > upper(lr(held), mr(held))
  - {kind: predicted, claim: "LGPB-FA's largest gain over MRPB, %", in: "§5, fig. 10", gain: 5.4, value: '100*max(1 - fa(mean)/mrpb(mean))'}
  - {kind: predicted, claim: "LGPB's largest gain over MRPB, %", in: "§5, fig. 10", gain: 4.3, value: '100*max(1 - lgpb(mean)/mrpb(mean))'}
  - kind: predicted
    claim: LGPB-FA's lead over LGPB is larger at the least size than at the most
    in: §5, fig. 10
    value: nth(fa(mean)/lgpb(mean), 1) < nth(fa(mean)/lgpb(mean), 5)
  - kind: predicted
    claim: LR and MR serve more within 30 ms than LGPB and LGPB-FA
    in: §5, fig. 11
    value: >-
      max(at(base_lr(tail_ms), base_lr(tail_above), 30), at(base_mr(tail_ms), base_mr(tail_above), 30)) <
      min(at(base_lgpb(tail_ms), base_lgpb(tail_above), 30), at(base(tail_ms), base(tail_above), 30))
    show: >-
      100*(1 - list(at(base_lr(tail_ms), base_lr(tail_above), 30), at(base_mr(tail_ms), base_mr(tail_above), 30),
      at(base_lgpb(tail_ms), base_lgpb(tail_above), 30), at(base(tail_ms), base(tail_above), 30)))
  - {kind: predicted, claim: "Served within 140 ms by LGPB-FA, %", in: "§5, fig. 11", share: 57.5, value: '100*(1 - at(base(tail_ms), base(tail_above), 140))'}
  - kind: predicted
    claim: LGPB and LGPB-FA serve the most within 140 ms
    in: §5, fig. 11
    value: >-
      max(at(base_lgpb(tail_ms), base_lgpb(tail_above), 140), at(base(tail_ms), base(tail_above), 140)) < min(at(base_lr(tail_ms), base_lr(tail_above), 140),
      at(base_mr(tail_ms), base_mr(tail_above), 140), at(base_mrpb(tail_ms), base_mrpb(tail_above), 140))
  - {kind: predicted, claim: "Backend bytes that LGPB-FA saves on MR, at most, %", in: "§5, fig. 13", traffic: 8.9, value: '100*max(1 - fa(fetched)/mr(fetched))'}
  - {kind: predicted, claim: "Backend bytes that LGPB saves on MRPB, at most, %", in: "§5, fig. 13", traffic: 7, value: '100*max(1 - lgpb(fetched)/mrpb(fetched))'}

charts:
  - title: "figure 7, requests that the cache serves"
    x_label: capacity (% of the backend)
    y_label: physical and logical hits (%)
    x: [0.2, 0.4, 0.6, 0.8, 1]
    curves:
      - {name: LR, y: '100*lr(served)'}
      - {name: MR, y: '100*mr(served)'}
      - {name: MRPB, y: '100*mrpb(served)'}
      - {name: LGPB, y: '100*lgpb(served)'}
      - {name: LGPB-FA, y: '100*fa(served)', published: [{x: 0.2, y: 39}, {x: 1, y: 51}]}
  - title: "figure 10, response time"
    x_label: capacity (% of the backend)
    y_label: mean (ms)
    x: [0.2, 0.4, 0.6, 0.8, 1]
    curves:
      - {name: LR, y: 'lr(mean)'}
      - {name: MR, y: 'mr(mean)'}
      - {name: MRPB, y: 'mrpb(mean)'}
      - {name: LGPB, y: 'lgpb(mean)'}
      - {name: LGPB-FA, y: 'fa(mean)'}
