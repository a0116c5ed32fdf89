package policies

import "github.com/cachescape/cachescape/internal/compact"

// lead is how many requests take about as long as a fetch from memory.
const lead = 8

// A forecast has a large store's victims fetched from memory before they are evicted. Following
// a list cannot do that, since each link has to arrive before the next can be asked for.
//
// Under most policies most victims were never hit, and those leave in the order in which they
// entered. So each entry names its follower, the one that entered a few places after it, and
// an eviction starts to fetch that. A wrong forecast costs only time.
type forecast struct {
	entered            [8]Slot // the latest, which have no follower yet
	expected           [4]Slot // the latest followers to be fetched
	entries, evictions uint8   // counts, which index those rings

	misses    [lead]Key // the last that expectMisses found
	missCount int
}

// noteEntry makes an object the follower of an earlier one.
func (s *Store) noteEntry(slot Slot) {
	f := s.forecast
	earlier := &f.entered[int(f.entries)%len(f.entered)]
	f.entries++
	s.linked(*earlier).follower = slot
	*earlier = slot
}

// expectEviction starts to fetch a likely victim's entry, and the bucket of an earlier one, whose
// entry should have come by now.
func (s *Store) expectEviction(slot Slot) {
	f := s.forecast
	earlier := &f.expected[int(f.evictions)%len(f.expected)]
	f.evictions++
	victim, bucket := s.linked(slot), s.bucket(s.linked(*earlier).key)
	*earlier = slot
	compact.Prefetch(victim)
	compact.Prefetch(bucket)
}

// expect starts to fetch what requests for three keys will read. Each step needs what the one
// before has fetched: a request's bucket, then its entry, and then that entry's neighbours.
func (s *Store) expect(soon, later, latest Key) {
	bucket, first := s.bucket(latest), s.linked(*s.bucket(later))
	compact.Prefetch(bucket)
	compact.Prefetch(first)
	if s.reorders {
		e := s.linked(*s.bucket(soon))
		newer, older := s.linked(e.prev), s.linked(e.next)
		compact.Prefetch(newer)
		compact.Prefetch(older)
	}
}

// Expect starts to fetch the memory that a request for a key will soon read, and changes nothing else. It is
// called for steps 0, 1 and 2, some work apart, since each needs what the one before has fetched. Step 1
// returns the slot that the key probably has. The others return [None].
func (s *Store) Expect(key Key, step int) Slot {
	bucket := s.bucket(key)
	switch {
	case step == 0:
		compact.Prefetch(bucket)
	case step == 1 && *bucket != None:
		compact.Prefetch(s.linked(*bucket))
		return *bucket
	case *bucket == None:
		s.expectGhost(key, step)
	case s.reorders:
		compact.Prefetch(s.linked(s.linked(*bucket).prev))
		compact.Prefetch(s.linked(s.linked(*bucket).next))
	}
	return None
}

func (s *Store) expectGhost(key Key, step int) {
	for _, h := range s.histories {
		if step == 1 {
			compact.Prefetch(h.bucket(key))
		} else {
			compact.Prefetch(&h.ghosts[*h.bucket(key)])
		}
	}
}

// expectMisses starts to fetch the histories' buckets for those of some coming requests that will
// surely miss, and the ghosts for those of the last call, whose buckets should have come by now.
func (s *Store) expectMisses(requests []Request) {
	f := s.forecast
	for _, key := range f.misses[:f.missCount] {
		for _, h := range s.histories {
			compact.Prefetch(&h.ghosts[*h.bucket(key)])
		}
	}
	count := 0
	for i := range requests {
		f.misses[count] = requests[i].Key
		if *s.bucket(requests[i].Key) == None {
			count++
		}
	}
	f.missCount = count
	for _, key := range f.misses[:count] {
		for _, h := range s.histories {
			compact.Prefetch(h.bucket(key))
		}
	}
}
