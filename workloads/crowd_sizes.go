package workloads

import (
	"cmp"
	"context"
	"slices"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/policies"
)

// A lookalike is the objects of a class that a crowd's are to resemble, where the scenario gives
// no sizes. It keeps those with the lowest hashes, which are a fair sample of the distinct ones
// however often each is asked for.
type lookalike struct {
	byObject compact.Map[Request]
	ceiling  uint64 // of the hashes that are kept
	sorted   []Request
}

const maxLookalikes = 4096

func (l *lookalike) add(r *Request) {
	hash := hashing.Mix(uint64(policies.KeyOf(r.Photo, int(r.Variant))))
	if hash > l.ceiling {
		return
	}
	kept, _ := l.byObject.At(hash)
	if r.Size > kept.Size { // a smaller size is that of a part
		*kept = Request{Photo: hash, Size: r.Size, Variant: r.Variant, Caching: r.Caching}
	}
	if l.byObject.Len() > maxLookalikes {
		l.ceiling /= 2
		l.byObject.DeleteFunc(func(r *Request) bool { return r.Photo > l.ceiling })
	}
}

// findLookalikes reads a trace, a twin or a source once more, for the classes that have a crowd.
// A crowd in a class with no requests resembles all of them.
func (w *Workload) findLookalikes(ctx context.Context) error {
	all := &lookalike{ceiling: 1<<64 - 1}
	w.lookalikes = map[uint8]*lookalike{}
	for _, crowd := range w.env.Crowds {
		if class, err := w.classNamed(crowd.Class); err == nil { // the stream reports an unknown one
			w.lookalikes[class] = &lookalike{ceiling: all.ceiling}
		}
	}
	err := w.stream(ctx, func(r *Request) bool {
		all.add(r)
		if l := w.lookalikes[r.Class]; l != nil {
			l.add(r)
		}
		return true
	})
	for class, l := range w.lookalikes {
		if l.byObject.Len() == 0 {
			l, w.lookalikes[class] = all, all
		}
		l.sort()
	}
	return err
}

func (l *lookalike) sort() {
	l.sorted = nil
	for _, r := range l.byObject.All() {
		l.sorted = append(l.sorted, *r)
	}
	slices.SortFunc(l.sorted, func(a, b Request) int {
		return cmp.Or(cmp.Compare(a.Size, b.Size), cmp.Compare(a.Photo, b.Photo))
	})
}

// resemble gives one of a crowd's objects the size, the variant and the logged lifetimes of one
// in the sample. The crowd's objects are spread evenly over the sizes, so a single one has the median.
func (l *lookalike) resemble(r *Request, object, objects uint64) {
	if len(l.sorted) == 0 {
		return
	}
	like := &l.sorted[int((float64(object)+0.5)/float64(objects)*float64(len(l.sorted)))]
	r.Size, r.Variant, r.Caching = like.Size, like.Variant, like.Caching
}
