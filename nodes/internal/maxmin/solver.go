package maxmin

import "github.com/cachescape/cachescape/internal/compact"

// A solver finds the rates after a change, by water-filling on as little of the network
// as it can.
//
// It starts from the open links and takes in every group on them, and every link that limits
// one of those. It shares the open links as if there were no others. Should that overload
// another, it opens that too and starts again. In the end each group that it took in has a
// full open link on which none is faster, and no other group's limit has been touched. That
// is the condition for max-min fairness.
type solver struct {
	round    uint64
	links    []*Link // the open ones
	affected []*group
	lowest   compact.Heap[float64, *Link] // by a share that may since have risen
}

// An allotment is a link's state in the solver.
type allotment struct {
	openIn  uint64  // the round
	spare   float64 // capacity that no settled group has
	waiting float64 // transfers whose share is not settled
}

// A trial is a group's state in the solver.
type trial struct {
	affectedIn uint64 // the round
	share      float64
}

// rounding is the part by which a load or a share may be off.
const rounding = 1e-9

func (s *solver) begin() {
	s.round++
	s.links, s.affected = s.links[:0], s.affected[:0]
}

func (s *solver) isOpen(l *Link) bool { return l.openIn == s.round }

func (s *solver) open(l *Link) {
	if !s.isOpen(l) {
		l.openIn = s.round
		s.links = append(s.links, l)
	}
}

// solve returns the groups whose rates may have changed, each with its share.
func (s *solver) solve() []*group {
	for searched := 0; searched < len(s.links); s.openOverloaded() {
		for ; searched < len(s.links); searched++ {
			s.takeIn(s.links[searched])
		}
		s.fill()
	}
	return s.affected
}

func (s *solver) takeIn(l *Link) {
	for _, g := range l.groups {
		if g.affectedIn == s.round {
			continue
		}
		g.affectedIn = s.round
		s.affected = append(s.affected, g)
		for _, other := range g.links {
			if other.limits {
				s.open(other)
			}
		}
	}
}

// fill raises all rates together, and settles those on each open link as it becomes full.
func (s *solver) fill() {
	for _, l := range s.links {
		l.spare, l.waiting, l.limits = l.capacity, 0, false
		for _, g := range l.groups {
			l.waiting += g.count
			g.share = 0
		}
		if l.waiting > 0 {
			s.lowest.Push(l.spare/l.waiting, l)
		}
	}
	for s.lowest.Len() > 0 {
		level := s.lowest.Min()
		l := s.lowest.Pop()
		switch {
		case l.waiting == 0:
			continue
		case l.spare/l.waiting > level*(1+rounding):
			s.lowest.Push(l.spare/l.waiting, l)
		default:
			s.settle(l, level)
		}
	}
}

func (s *solver) settle(full *Link, share float64) {
	full.limits = true
	for _, g := range full.groups {
		if g.share > 0 {
			continue
		}
		g.share = share
		for _, l := range g.links {
			l.spare -= share * g.count
			l.waiting -= g.count
		}
	}
}

// openOverloaded opens the other links that could not carry the new shares.
func (s *solver) openOverloaded() {
	for _, g := range s.affected {
		for _, l := range g.links {
			l.spare = l.capacity*(1+rounding) - l.load
		}
	}
	for _, g := range s.affected {
		for _, l := range g.links {
			l.spare -= (g.share - g.rate) * g.count
		}
	}
	for _, g := range s.affected {
		for _, l := range g.links {
			if l.spare < 0 {
				s.open(l)
			}
		}
	}
}
