package nodes

import (
	"slices"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/workloads"
)

// groupSize is how many requests have their memory fetched together.
const groupSize = 32

// feed passes the workload to consume, in groups, until that returns false. Unless told to keep
// to one core, it generates or decodes on another, a few batches ahead. A program's own source stays on
// this one, and in step, since it may share state with an observer.
func (s *system) feed(consume func([]workloads.Request) bool) error {
	switch {
	case s.workload.Supplied && s.workload.Trace == nil:
		return s.feedHere(1, consume)
	case s.OneCore:
		return s.feedHere(groupSize, consume)
	}
	const batches, batchSize = 4, 4096
	full, empty := make(chan []workloads.Request, batches), make(chan []workloads.Request, batches)
	for range batches {
		empty <- make([]workloads.Request, 0, batchSize)
	}
	var err error
	go func() {
		defer close(full)
		batch, wanted := <-empty, true
		err = s.workload.Each(s.ctx, func(r *workloads.Request) bool {
			batch = append(batch, *r)
			if len(batch) == batchSize {
				full <- batch
				batch, wanted = <-empty
			}
			return wanted
		})
		full <- batch
	}()
	wanted, near := true, make([]workloads.Request, groupSize)
	for batch := range full {
		if !wanted {
			continue
		}
		wanted = consumeBatch(batch, near, consume)
		if wanted {
			empty <- batch[:0]
		} else {
			close(empty)
		}
	}
	return err
}

// consumeBatch copies requests out a few at a time. They lie in the other core's cache,
// and the loads of a copy overlap, where those of one request after another would not.
func consumeBatch(batch, near []workloads.Request, consume func([]workloads.Request) bool) bool {
	for group := range slices.Chunk(batch, len(near)) {
		if !consume(near[:copy(near, group)]) {
			return false
		}
	}
	return true
}

func (s *system) feedHere(size int, consume func([]workloads.Request) bool) error {
	group, wanted := make([]workloads.Request, 0, size), true
	err := s.workload.Each(s.ctx, func(r *workloads.Request) bool {
		group = append(group, *r)
		if len(group) == size {
			wanted, group = consume(group), group[:0]
		}
		return wanted
	})
	consume(group)
	return err
}

// expect starts to fetch what is kept for each of some requests' clients. With many clients
// that is never in the processor's cache, and waiting for all of it takes little longer than for one.
func (s *system) expect(group []workloads.Request) {
	clients := s.clients.nodes
	for i := range group {
		r := &group[i]
		if r.Upload {
			continue
		}
		n := clients[r.Home]
		n.Expect(r.Client)
		if n.browsers != nil {
			n.browsers.ExpectClient(r.Client)
		}
	}
	for _, t := range s.entries {
		for i := 0; t.Route.DNS > 0 && i < len(group); i++ {
			compact.Prefetch(t.answers.At(s.askerOf(group[i].Client)))
		}
	}
	for i := range group {
		if r := &group[i]; !r.Upload && clients[r.Home].browsers != nil {
			clients[r.Home].browsers.ExpectCache(r.Client)
		}
	}
}
