package validation

import (
	"cmp"
	"net/http"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cachescape/cachescape/units"
)

// An origin answers every path alike, after a delay.
type origin struct {
	cacheControl string
	size         units.Bytes
	bandwidth    units.Bandwidth // of each answer; 0 for no limit
	delay        time.Duration

	address string
	server  *http.Server
	bodies  atomic.Int64
	work    work
	silent  atomic.Bool // while it is, a request is never answered
}

const originDelay = 100 * time.Millisecond

// start listens, at the same address as before if it has been stopped.
func (o *origin) start(t *testing.T) {
	t.Helper()
	server := &http.Server{Handler: o, ReadHeaderTimeout: time.Minute}
	listener := listen(t, o.address)
	o.address, o.server = listener.Addr().String(), server
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
}

func (o *origin) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	arrived := time.Now()
	wasSilent := o.silent.Load()
	time.Sleep(o.delay)
	if wasSilent || o.silent.Load() {
		<-r.Context().Done()
	}
	if r.Context().Err() != nil {
		return // it has been stopped, or the asker has given up
	}
	began := time.Now()
	o.work.fetches.Add(1)
	o.work.nanoseconds.Add(int64(began.Sub(arrived)))
	const version = `"1"`
	w.Header().Set("Cache-Control", o.cacheControl)
	w.Header().Set("ETag", version)
	if r.Header.Get("If-None-Match") == version {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	o.bodies.Add(1)
	w.Header().Set("Content-Length", strconv.FormatInt(int64(o.size), 10))
	o.writeBody(w, began)
}

// writeBody sends a TCP connection's first window at once. The rest follows a millisecond's
// worth at a time, and ends when all would have been carried.
func (o *origin) writeBody(w http.ResponseWriter, began time.Time) {
	const firstWindow = 14_600
	zeros, whole := make([]byte, min(o.size, 100*units.KB)), o.bandwidth.Carry(o.size)
	step := cmp.Or(units.Bytes(o.bandwidth/1000), units.Bytes(len(zeros)))
	for sent := units.Bytes(0); sent < o.size; {
		next := min(max(sent+step, firstWindow), o.size)
		if next > firstWindow {
			share := float64(next-firstWindow) / float64(o.size-firstWindow)
			time.Sleep(time.Until(began.Add(time.Duration(share * float64(whole)))))
		}
		_, _ = w.Write(zeros[:next-sent])
		_ = http.NewResponseController(w).Flush()
		sent = next
	}
}
