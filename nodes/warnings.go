package nodes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/results"
)

// eventWarnings names the events that did not do what their author will expect.
func (s *system) eventWarnings() (found []results.Note) {
	for i, e := range s.events {
		fault, isLate := s.eventFault(e)
		if fault == "" {
			continue
		}
		kind, target, _ := e.kind()
		path, name := fmt.Sprint("events.", i), strings.TrimSpace(kind+" "+target)
		note := notes.New(notes.Event, path, "the event %s at %s %s", name, human.Duration(e.At), fault)
		if isLate && i < len(s.Events) { // one that a program applied has no path
			middle := s.engine.Clock.Speed.Calendar((s.engine.Clock.Start + s.engine.Clock.Finish) / 2)
			note = notes.WithChanges(note, path+".at="+human.Setting(human.RoundUp(middle)))
		}
		found = append(found, note)
	}
	return found
}

// eventFault says what was wrong with an event, if anything.
func (s *system) eventFault(e *EventSettings) (fault string, isLate bool) {
	speed := s.engine.Clock.Speed
	last := human.Duration(speed.Calendar(s.engine.Clock.Finish))
	switch at := speed.Run(e.At); {
	case at > s.engine.Clock.Now() || at > s.engine.Clock.Finish && e.Crowd != nil:
		return "never happened: it falls after the run's end, at " + last, true
	case at > s.engine.Clock.Finish:
		return "met only the requests still in flight: it falls after the last one was made, at " + last, true
	case e.Degrade != nil && e.Factor > 1 && !s.troubledLink(e).wires[0].Limited():
		return "has a factor that changes nothing: the link has no bandwidth; give it one under network.links", false
	case e.Slow != "" && !s.canSlow(e):
		return "changes nothing: there is no disk, resize or worker there to slow; give it one", false
	}
	return "", false
}

func (s *system) canSlow(e *EventSettings) bool {
	targets, _ := s.targets(s.network, e)
	return slices.ContainsFunc(targets, func(p place) bool {
		at := s.nodeAt(p)
		return at.Disk != nil || at.Resize != nil || at.Workers != nil
	})
}
