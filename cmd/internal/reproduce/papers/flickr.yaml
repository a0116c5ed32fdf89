figures:
  mean: latency_ms.mean
  physical: tiers.regional.hits
  logical: tiers.regional.resized
  fetched: tiers.backend.bytes_sent

runs: # the capacities are 0.2% to 1.0% of the paper's 287 TB
  workload: {set: [warmup=none, breakdowns=yes, tiers.regional.cache=none, tiers.regional.resize=none]}
  lr: {set: tiers.regional.cache.static.selector=lr, vary: &sizes "tiers.regional.cache.capacity=574GB..2870GB:5"}
  mr: {set: tiers.regional.cache.static.selector=mr, vary: *sizes}
  mrpb: {set: tiers.regional.cache.static.selector=mrpb, vary: *sizes}
  lgpb: {set: tiers.regional.cache.static.selector=lgpb, vary: *sizes}
  fa: {vary: *sizes}
  base: {}
  more_ram: {set: tiers.regional.cache.ram=10%}

claims:
  - {kind: fitted, claim: "Requests for 500 pixels, %", published: 50, tolerance: 1.5, value: 100*workload("breakdowns.variants.500px.share")}
  - {kind: fitted, claim: "Photos asked for in 2 or more sizes, %", published: 33, tolerance: 1.5, value: 100*workload("breakdowns.several_variants.members")}
  - {kind: fitted, claim: "Requests for those photos, %", published: 60, tolerance: 1.5, value: 100*workload("breakdowns.several_variants.share")}
  - {kind: fitted, claim: "Shortest resize, ms", published: 2, relative: 0.1, value: min(lr("tiers.regional.resize_ms.min"))}
  - {kind: fitted, claim: "Longest resize, ms", published: 186, relative: 0.1, value: max(lr("tiers.regional.resize_ms.max"))}
  - {kind: fitted, claim: "Served by LGPB-FA at 0.2% capacity, %", published: 39, tolerance: 1.5, value: 100*min(fa("tiers.regional.share"))}
  - {kind: fitted, claim: "Served by LGPB-FA at 1.0% capacity, %", published: 51, tolerance: 1.5, value: 100*max(fa("tiers.regional.share"))}

  - {kind: predicted, claim: LGPB-FA is faster than LGPB at every size, value: fa(mean) < lgpb(mean), show: 100*(1 - fa(mean)/lgpb(mean))}
  - kind: predicted
    claim: LGPB beats LR, MR and MRPB at every size
    value: lgpb(mean) < lower(lr(mean), mr(mean), mrpb(mean))
    show: 100*(1 - lgpb(mean)/lower(lr(mean), mr(mean), mrpb(mean)))
  - {kind: predicted, claim: "LGPB-FA's largest gain over those, %", published: 4.2, tolerance: 3, value: '100*max(1 - fa(mean)/lower(lr(mean), mr(mean), mrpb(mean)))'}
  - {kind: predicted, claim: "LGPB's largest gain over those, %", published: 3.1, tolerance: 3, value: '100*max(1 - lgpb(mean)/lower(lr(mean), mr(mean), mrpb(mean)))'}
  - kind: predicted
    claim: Size at which LGPB-FA matches their best
    published: 0.75
    tolerance: 0.15
    value: crossing(list(0.2, 0.4, 0.6, 0.8, 1), fa(mean), min(lr(mean), mr(mean), mrpb(mean)))
  - {kind: predicted, claim: MRPB has the most physical hits, value: 'mrpb(physical) > upper(lr(physical), mr(physical), lgpb(physical), fa(physical))'}
  - {kind: predicted, claim: LR has the most logical hits, value: 'lr(logical) > upper(mr(logical), mrpb(logical), lgpb(logical), fa(logical))'}
  - kind: predicted
    claim: LR fetches the fewest backend bytes
    value: lr(fetched) < lower(mr(fetched), mrpb(fetched), lgpb(fetched), fa(fetched))
    show: lr(fetched)/lower(mr(fetched), mrpb(fetched), lgpb(fetched), fa(fetched))
  - {kind: predicted, claim: "Gain from ten times the RAM, %", published: 0.7, tolerance: 3, value: 100*(1 - more_ram(mean)/base(mean))}
