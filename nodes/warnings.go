package nodes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
)

// eventWarnings names the events that did not do what their author will expect.
func (s *system) eventWarnings() (found []string) {
	for _, e := range s.events {
		if fault := s.eventFault(e); fault != "" {
			kind, target, _ := e.kind()
			name := strings.TrimSpace(kind + " " + target)
			found = append(found, fmt.Sprintf("the event %s at %s %s", name, human.Duration(e.At), fault))
		}
	}
	return found
}

// eventFault says what was wrong with an event, if anything.
func (s *system) eventFault(e *EventSettings) string {
	speed := s.clock.Speed
	last := human.Duration(speed.Calendar(s.clock.Finish))
	switch at := speed.Run(e.At); {
	case at > s.clock.Now() || at > s.clock.Finish && e.Crowd != nil:
		return "never happened: it falls after the run's end, at " + last
	case at > s.clock.Finish:
		return "met only the requests still in flight: it falls after the last one was made, at " + last
	case e.Degrade != nil && e.Factor > 1 && !s.troubledLink(e).wires[0].Limited():
		return "has a factor that changes nothing: the link has no bandwidth"
	case e.Slow != "" && !s.canSlow(e):
		return "changes nothing: there is no disk, resize or worker there to slow"
	}
	return ""
}

func (s *system) canSlow(e *EventSettings) bool {
	targets, _ := s.targets(s.network, e)
	return slices.ContainsFunc(targets, func(p place) bool {
		at := s.nodeAt(p)
		return at.Disk != nil || at.Resize != nil || at.Workers != nil
	})
}
