# The origin's workers are 70% busy, and slow down for ten seconds. Requests time out and
# are tried again, and the origin still works on those that nobody waits for. With three
# attempts each the load stays above what it can do, long after the slowdown is over.
#
# With --set tiers.origin.retry_budget=10% it recovers. With tiers.origin.backoff=1s it
# does not, since as many attempts are made, only later.
version: 1
name: retry-storm
description: A ten-second slowdown that retries turn into a lasting outage

workload:
  type: zipf
  rate: 700/s
  duration: 5min
  classes:
    - {name: images, share: 80%, objects: 20, size: 30KB}
    - {name: api, share: 20%, objects: 1000, size: 2KB, cacheable: false}
warmup: 30s

clients:
  - {at: [Chicago, New York], count: 1000}

tiers:
  - name: edge
    at: [Chicago, New York]
    cache: {capacity: 1GB}
  - name: origin
    at: Ashburn
    workers: {count: 10, time: {exponential: {mean: 50ms}}}
    queue_limit: 1000
    timeout: 1s
    retries: 2

events:
  - {at: 1min, for: 10s, slow: origin, factor: 4}
