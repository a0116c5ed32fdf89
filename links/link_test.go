package links

import (
	"slices"
	"testing"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/units"
)

type ends struct {
	sim *des.Sim
	at  [2]time.Duration
}

func (e *ends) Fire(tag uint32) { e.at[tag] = e.sim.Now() / time.Second }

// At 1 byte/s, 10 bytes start at 0 s and 2 bytes at 4 s.
func TestTwoTransfers(t *testing.T) {
	for name, c := range map[string]struct {
		sharing  Sharing
		slowdown float64
		want     []time.Duration
	}{
		"fair": {Fair, 1, []time.Duration{12, 8}}, "fifo": {FIFO, 1, []time.Duration{10, 12}},
		"none": {Unshared, 1, []time.Duration{10, 6}}, "halved at 4 s": {Fair, 2, []time.Duration{20, 12}},
		"fifo, halved": {FIFO, 2, []time.Duration{16, 20}}, "none, halved": {Unshared, 2, []time.Duration{16, 8}},
	} {
		e := &ends{sim: new(des.Sim)}
		link := New(e.sim, 1, c.sharing)
		link.Send(10, e, 0)
		e.sim.RunUntil(4 * time.Second)
		link.Slow(c.slowdown)
		link.Send(2, e, 1)
		e.sim.RunUntil(time.Minute)
		if !slices.Equal(e.at[:], c.want) {
			t.Errorf("%s: ended at %d s, want %d s", name, e.at, c.want)
		}
		if want := slices.Max(c.want) * time.Second; c.sharing != Unshared && link.Busy() != want {
			t.Errorf("%s: busy for %v, want %v", name, link.Busy(), want)
		}
	}
}

// Behind a 10-byte transfer that is dropped at 4 s, one of 6 bytes that began with it.
func TestAbortGivesItsShareToTheRest(t *testing.T) {
	for sharing, want := range map[Sharing]struct {
		unsent units.Bytes
		ends   time.Duration
	}{Fair: {8, 8}, FIFO: {6, 10}, Unshared: {6, 6}} {
		sim := new(des.Sim)
		dropped, kept, link := &ends{sim: sim}, &ends{sim: sim}, New(sim, 1, sharing)
		link.Send(10, dropped, 0)
		link.Send(6, kept, 0)
		sim.RunUntil(4 * time.Second)
		link.Abort(func(done des.Handler, unsent units.Bytes) bool {
			if done == dropped && unsent != want.unsent {
				t.Errorf("sharing %d: %v is unsent, want %v", sharing, unsent, want.unsent)
			}
			return done == dropped
		})
		sim.RunUntil(time.Minute)
		if dropped.at[0] != 0 || kept.at[0] != want.ends {
			t.Errorf("sharing %d: they ended at %d s and %d s, want never and %d s",
				sharing, dropped.at[0], kept.at[0], want.ends)
		}
	}
}

func TestShortTransfersLeaveNoEventsBehind(t *testing.T) {
	e := &ends{sim: new(des.Sim)}
	link := New(e.sim, 1, Fair)
	link.Send(1e6, e, 0)
	for range 1000 {
		link.Send(1, e, 1)
		e.sim.RunUntil(e.sim.Now() + 3*time.Second)
	}
	if len(link.alarms) > 1 {
		t.Errorf("%d events are pending", len(link.alarms))
	}
}

// 10 bytes at 1 byte/s, seen at 4 s.
func TestALoneTransferShowsInEveryFigure(t *testing.T) {
	for name, c := range map[string]struct {
		figure func(*Link, des.Handler) int64
		want   int64
	}{
		"busy":    {func(l *Link, _ des.Handler) int64 { return int64(l.Busy().Seconds()) }, 4},
		"backlog": {func(l *Link, _ des.Handler) int64 { return int64(l.Backlog().Seconds()) }, 6},
		"unsent": {func(l *Link, done des.Handler) int64 {
			unsent, _, _ := l.Progress(done)
			return int64(unsent)
		}, 6},
	} {
		e := &ends{sim: new(des.Sim)}
		link := New(e.sim, 1, FIFO)
		link.Send(10, e, 0)
		e.sim.RunUntil(4 * time.Second)
		if got := c.figure(link, e); got != c.want {
			t.Errorf("%s is %d, want %d", name, got, c.want)
		}
		e.sim.RunUntil(time.Minute)
		if e.at[0] != 10 || link.Busy() != 10*time.Second {
			t.Errorf("after asking for %s, it ended at %d s and was busy for %v", name, e.at[0], link.Busy())
		}
	}
}

func TestAnAbortedTransfersAlarmDoesNotEndTheNext(t *testing.T) {
	e := &ends{sim: new(des.Sim)}
	link := New(e.sim, 1, Fair)
	link.Send(5, e, 0)
	link.Abort(func(des.Handler, units.Bytes) bool { return true })
	link.Send(8, e, 1)
	e.sim.RunUntil(time.Minute)
	if want := [2]time.Duration{0, 8}; e.at != want {
		t.Errorf("they ended at %d s, want %d s", e.at, want)
	}
}
