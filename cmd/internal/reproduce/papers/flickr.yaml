citation: Bai, Cambazoglu and Russell, Improved Caching Techniques for Large-Scale Image Hosting Services, SIGIR 2016.
figures:
  mean: latency_ms.mean
  physical: tiers.regional.hits
  logical: tiers.regional.resized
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
