// Package nodes is the life of a request: client, cache server, resizer, backend.
//
// [Simulate] plays a workload through the nodes that [Settings] describe, and [Start]
// returns a [Simulation] for a program to drive. Most programs use them through
// package cachescape.
//
// To follow a request, start at requests.go, where a client makes it. call.go takes it
// through one node, hop.go to the next, and answer.go back. interrupt.go is what events
// do to it on the way. freshness.go, stream.go and slices.go add what an HTTP cache does. What
// servers hold is in internal/store, and what is measured in
// internal/measure.
package nodes
