package store

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/policies"
)

// A visit is a request's arrival at a server. Timing shifts a little from one pass
// to the next, so a request goes by its number at the client.
type visit struct {
	key    policies.Key
	number int64
}

// A Future is the stream that reaches a server, recorded in one pass and foreseen
// in the later ones. The zero value foresees nothing.
type Future struct {
	recording bool
	steers    bool // whether the eviction policy goes by it
	private   bool // whether each client has a stream of its own
	byKey     []visit
	byNumber  []visit
	passed    int   // how many of byNumber are history
	present   int64 // the number of the last of them
}

// NewFuture returns a future that records until it is first rewound.
func NewFuture() *Future { return &Future{recording: true} }

// Rewind prepares for another pass.
func (f *Future) Rewind() {
	f.passed, f.present = 0, 0
	if !f.recording {
		return
	}
	f.recording = false
	slices.SortStableFunc(f.byNumber, func(a, b visit) int { return cmp.Compare(a.number, b.number) })
	f.byKey = slices.Clone(f.byNumber)
	slices.SortFunc(f.byKey, func(a, b visit) int {
		return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.number, b.number))
	})
}

// watched is a store whose requests a future is shown.
type watched struct {
	Store
	future  *Future
	steered *plain // may be nil
}

// watch shows a store's requests to the future, if there is one.
func (f *Future) watch(s Store, steered *plain) Store {
	if f == nil {
		return s
	}
	if !f.steers {
		steered = nil
	}
	return &watched{s, f, steered}
}

func (w *watched) LookUp(j *job.Job) Found {
	if !j.Background {
		w.future.observe(j, w.steered)
	}
	return w.Store.LookUp(j)
}

// reorderingMargin is how many later visits must have come before one is given up on.
const reorderingMargin = 64

func (f *Future) keyFor(j *job.Job, key policies.Key) policies.Key {
	if f.private {
		return j.Private(key)
	}
	return key
}

func (f *Future) observe(j *job.Job, steered *plain) {
	if f.recording {
		f.byNumber = append(f.byNumber, visit{f.keyFor(j, j.Key(j.Variant)), j.Number})
		return
	}
	for f.passed+reorderingMargin < len(f.byNumber) && f.byNumber[f.passed+reorderingMargin].number < j.Number {
		v := f.byNumber[f.passed]
		f.passed++
		f.present = v.number
		if steered != nil {
			f.moveOn(steered, v)
		}
	}
}

// moveOn tells an object of its next visit. The foreseen one may have been coalesced or
// gone elsewhere this time, and the object would then look for ever about to be needed.
func (f *Future) moveOn(s *plain, v visit) {
	if slot := s.objects.Find(v.key); slot != policies.None {
		s.cache.Touch(slot, policies.Request{Key: v.key, Size: s.objects.Size(slot), Next: f.after(v.key, v.number)})
	}
}

// next returns when a job's client or server needs an object, after a request's number.
func (f *Future) next(j *job.Job, key policies.Key, number int64) int64 {
	return f.after(f.keyFor(j, key), max(number, f.present))
}

func (f *Future) after(key policies.Key, number int64) int64 {
	i := sort.Search(len(f.byKey), func(i int) bool {
		return f.byKey[i].key > key || f.byKey[i].key == key && f.byKey[i].number > number
	})
	if i == len(f.byKey) || f.byKey[i].key != key {
		return policies.Never
	}
	return f.byKey[i].number
}

// holds reports whether an object is asked for from the given request on.
func (f *Future) holds(id uint64, variant int, number int64) bool {
	return f.after(policies.KeyOf(id, variant), number-1) != policies.Never
}
