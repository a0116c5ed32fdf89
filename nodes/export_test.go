package nodes

import "github.com/cachescape/cachescape/des"

// EventsToEnd fires events until no request is left, and returns how many that took.
func (m *Simulation) EventsToEnd() (events int) {
	for (m.waiting > 0 || m.sys.engine.InFlight() > 0) && m.sys.engine.Clock.Step(des.Horizon) {
		events++
	}
	return events
}
