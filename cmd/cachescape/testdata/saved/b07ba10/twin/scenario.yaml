# The workload is a twin of a trace. The sites, caches and disks are guesses to edit.
# To play the trace itself through them, add --trace FILE to the command.
version: 1
name: twin
workload:
  type: fitted
  model: model.json
  sites: ["London", "Madrid"]
clients:
  - {at: "London", weight: 0.489, count: 48, access: {latency: 10ms, bandwidth: 50Mbit/s}}
  - {at: "Madrid", weight: 0.511, count: 51, access: {latency: 10ms, bandwidth: 50Mbit/s}}
tiers:
  - name: edge
    at: ["London", "Madrid"]
    cache: {policy: lru, capacity: 2.1MB} # a tenth of the trace's distinct bytes
    disk: flash
  - name: backend
    at: Chicago
    disk: {type: hdd, count: 1}
