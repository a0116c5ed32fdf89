package transport

import (
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// Connections are the idle connections to some hosts. Each carries one request
// at a time, as in HTTP/1.1, and keeps its window while it is open.
type Connections struct {
	// Handshakes is how many round trips a new one takes.
	Handshakes int
	// KeepAlive is on the calendar.
	KeepAlive time.Duration
	// InitialWindow is 0 where there is no slow start.
	InitialWindow units.Bytes

	idle    compact.Map[*connection] // by both ends; the most recently used first
	spare   compact.Pool[connection]
	sweepAt int
}

type connection struct {
	closes time.Duration // on the calendar
	window units.Bytes
	epoch  uint32
	older  *connection
}

// NeedsConnection reports whether the flow's answerer is reached on connections. Only such a flow may
// Connect, Stall and Close.
func (f *Flow) NeedsConnection() bool { return f.Path.connections != nil }

// connectionKey names both ends.
func (f *Flow) connectionKey() uint64 {
	const hostBits = 24
	asker := uint64(f.Path.asker.ID)
	if f.Path.asker.Clients {
		asker = 1<<hostBits + uint64(f.client)
	}
	return asker<<hostBits | uint64(f.Path.answerer.ID)
}

// Connect gives the flow a connection, and returns how long that takes.
func (f *Flow) Connect(roundTrip time.Duration) time.Duration {
	p := f.Path
	pool, key := p.connections, f.connectionKey()
	f.epoch = p.asker.Epoch + p.answerer.Epoch // a crash at either end closes it
	conn, exists := pool.idle.Get(key)
	if !exists || conn.closes < p.network.Clock.Calendar() || conn.epoch != f.epoch {
		pool.recycle(conn)
		pool.idle.Delete(key)
		f.window = pool.InitialWindow
		return time.Duration(pool.Handshakes) * roundTrip
	}
	if conn.older != nil {
		place, _ := pool.idle.At(key)
		*place = conn.older
	} else {
		pool.idle.Delete(key)
	}
	f.window = conn.window
	pool.spare.Put(conn)
	return 0
}

// recycle takes back a connection, if there is one, and all that are older.
func (c *Connections) recycle(conn *connection) {
	for ; conn != nil; conn = conn.older {
		c.spare.Put(conn)
	}
}

// Stall follows Finish, and returns how much longer the sender waits for acknowledgements. In slow start
// it waits after each window but the last, for as much of a round trip as sending that did not take.
func (f *Flow) Stall(now time.Duration) time.Duration {
	var stalled time.Duration
	for left := f.bytes; f.window > 0 && left > f.window; f.window *= 2 {
		left -= f.window
		sending := quantity.Delay(float64(f.alone) * float64(f.window) / float64(f.bytes))
		stalled = min(stalled+max(2*f.Latency-sending, 0), quantity.MaxDelay)
	}
	return max(f.CarriedAt+stalled-now, 0)
}

// Close keeps the connection of a flow that has arrived open for a while.
func (f *Flow) Close() {
	pool, now := f.Path.connections, f.Path.network.Clock.Calendar()
	if pool.KeepAlive == 0 {
		return
	}
	place, _ := pool.idle.At(f.connectionKey())
	conn := pool.spare.Get()
	*conn = connection{closes: now + pool.KeepAlive, window: f.window, epoch: f.epoch, older: *place}
	*place = conn
	if pool.idle.Len() >= pool.sweepAt { // so that memory is in proportion to the connections that are open
		pool.idle.DeleteFunc(func(newest **connection) bool {
			isClosed := (*newest).closes < now
			if isClosed {
				pool.recycle(*newest)
			}
			return isClosed
		})
		pool.sweepAt = 2*pool.idle.Len() + 1024
	}
}
