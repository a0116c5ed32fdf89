package workloads

import "github.com/cachescape/cachescape/internal/hashing"

// AdmitPaths readies the workload for requests from outside it, which have lifetimes and may be
// for ranges. It returns what makes a request of a path: its class by the classes' patterns,
// and a size that the workload could have drawn. It is called before the run starts.
func (w *Workload) AdmitPaths() (describe func(path string) Request) {
	w.Dated, w.Ranged = true, true
	classes := newClassifier(w.classes)
	if len(w.classes) > 0 && classes.rest == maxClasses {
		classes.counts[maxClasses]++ // some path may match none
		w.classes = classes.withRest()
		w.Classes = namesOf(w.classes)
	}
	return func(path string) Request {
		var r Request
		if len(w.classes) > 0 {
			r.Class = min(classes.classify([]byte(path), nil), uint8(len(w.classes)-1))
		}
		hash := hashing.String(path)
		r.Photo = uint64(r.Class)<<classShift + hash>>(64-classShift)
		w.drawVariant(&r, hashing.Unit(hashing.Mix(hash)))
		r.Size = w.drawnSize(r.Photo, int(r.Variant))
		return r
	}
}
