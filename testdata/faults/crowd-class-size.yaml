# On a trace whose pages are all 10 KB, a crowd for pages asks for 10 KB objects, whatever the size of the videos.
workload:
  type: trace
  path: access.log
  classes: [{name: pages, match: '*.html'}, {name: video}]
clients: [{at: Chicago, count: 100}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 10GB}}
  - {name: origin, at: Ashburn}
events: [{at: 1h, for: 100s, crowd: {rate: 100/s, class: pages}}]
