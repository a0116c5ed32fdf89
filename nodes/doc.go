// Package nodes describes, checks and assembles the clients, caches and origins of a run.
//
// [Simulate] plays a workload through the nodes that [Settings] describe, and [Start]
// returns a [Simulation] for a program to drive. Most programs use them through
// package cachescape.
//
// How a request proceeds is in internal/proxy, how bytes travel in internal/transport, what servers
// hold in internal/store, and what is measured in internal/measure.
package nodes
