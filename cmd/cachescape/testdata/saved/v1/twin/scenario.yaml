# The workload is a twin of a trace. The sites, caches and disks are guesses to edit.
# To play the trace itself through them, add --trace FILE to the command.
version: 1
name: twin
workload:
  type: fitted
  model: model.json
  sites: ["New York", "Chicago", "Miami", "Seattle", "Los Angeles"]
  classes:
    - {name: "pages", match: ["fitted-1"]}
    - {name: "images", match: ["fitted-2"]}
clients:
  - {at: "New York", weight: 0.194, count: 38, access: {latency: 10ms, bandwidth: 50Mbit/s}}
  - {at: "Chicago", weight: 0.199, count: 39, access: {latency: 10ms, bandwidth: 50Mbit/s}}
  - {at: "Miami", weight: 0.206, count: 41, access: {latency: 10ms, bandwidth: 50Mbit/s}}
  - {at: "Seattle", weight: 0.194, count: 38, access: {latency: 10ms, bandwidth: 50Mbit/s}}
  - {at: "Los Angeles", weight: 0.207, count: 41, access: {latency: 10ms, bandwidth: 50Mbit/s}}
tiers:
  - name: edge
    at: ["New York", "Chicago", "Miami", "Seattle", "Los Angeles"]
    cache: {policy: lru, capacity: 156KB} # a tenth of the trace's distinct bytes
    disk: flash
  - name: backend
    at: Chicago
    disk: {type: hdd, count: 2}
