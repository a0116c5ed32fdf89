package nodes

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
)

// warnings names what spoils a result and cannot be seen in its figures.
func (s *system) warnings() (found []string) {
	for i := range s.Events {
		e := &s.Events[i]
		if fault := s.eventFault(e); fault != "" {
			kind, target, _ := e.kind()
			name := strings.TrimSpace(kind + " " + target)
			found = append(found, fmt.Sprintf("the event %s at %s %s", name, human.Duration(e.At), fault))
		}
	}
	for _, t := range s.shownTiers() {
		var requests int64
		for _, n := range t.nodes {
			requests += n.tally.counts().Requests
		}
		name, tolerated := t.TierSettings.Name, fillingShare*float64(requests)
		if float64(t.beforeStaticFill) > tolerated {
			found = append(found, fmt.Sprintf("the static caches of tier %s were still filling or training when measurement began, "+
				"so its hit ratio is understated; lengthen the warm-up past static.train", name))
		} else if t.objectsGained() > tolerated {
			found = append(found, fmt.Sprintf("the caches of tier %s were still filling when measurement began, "+
				"so its hit ratio is understated; lengthen the warm-up", name))
		}
	}
	return found
}

// eventFault says why an event did not do what its author will expect, if it did not.
func (s *system) eventFault(e *EventSettings) string {
	speed := s.workload.Speed
	last := human.Duration(speed.Calendar(s.finish))
	switch at := speed.Run(e.At); {
	case at > s.sim.Now() || at > s.finish && e.Crowd != nil:
		return "never happened: it falls after the run's end, at " + last
	case at > s.finish:
		return "met only the requests still in flight: it falls after the last one was made, at " + last
	case e.Degrade != nil && e.Factor > 1 && !s.troubledLink(e).wires[0].Limited():
		return "has a factor that changes nothing: the link has no bandwidth"
	case e.Slow != "" && !s.canSlow(e.Slow):
		return "changes nothing: there is no disk or resize there to slow"
	}
	return ""
}

func (s *system) canSlow(target string) bool {
	tier, indexes, _ := s.targets(s.network, target)
	return slices.ContainsFunc(indexes, func(i int) bool {
		at := &s.Tiers[tier].At[i]
		return at.Disk != nil || at.Resize != nil
	})
}

// Filling matters once the objects gained, each a miss, are this share of a tier's requests.
const fillingShare = 0.02

// objectsGained returns by how many objects a tier's caches grew during the measurement.
// It goes by weight, since a full cache may trade large objects for small ones.
func (t *tier) objectsGained() (total float64) {
	for _, n := range t.nodes {
		before, after := n.tally.start.fresh, n.tally.end.fresh
		if n.tally.fullest.weight > after.weight {
			after = n.tally.fullest
		}
		gained := float64(after.objects) * quantity.Ratio(after.weight-before.weight, after.weight)
		byChance := 0.0
		if n.expires {
			byChance = 4 * math.Sqrt(float64(before.objects))
		}
		if gained > byChance {
			total += gained
		}
	}
	return total
}
