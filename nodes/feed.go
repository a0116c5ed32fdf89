package nodes

import (
	"slices"

	"github.com/cachescape/cachescape/workloads"
)

// feed passes the workload to consume until that returns false. Unless told to keep
// to one core, it generates or decodes on another, a few batches ahead. A program's
// own source stays on this one, where it may share state with an observer.
func (s *system) feed(consume func(*workloads.Request) bool) error {
	if s.OneCore || s.workload.Supplied && s.workload.Trace == nil {
		return s.workload.Each(s.ctx, consume)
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
	wanted, near := true, make([]workloads.Request, 32)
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
func consumeBatch(batch, near []workloads.Request, consume func(*workloads.Request) bool) bool {
	for chunk := range slices.Chunk(batch, len(near)) {
		for i := range copy(near, chunk) {
			if !consume(&near[i]) {
				return false
			}
		}
	}
	return true
}
