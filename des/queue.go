package des

import (
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
)

// Queue is a first-come-first-served queue in front of equal servers. A job's
// service time is known when it joins, so its start is too, and the queue needs
// no events of its own. If its speed changes, [Stretch] gives each job's new times.
type Queue struct {
	servers int
	// freeAt is a min-heap of the servers used since all were last idle, so that a
	// lightly loaded queue has next to nothing to sort.
	freeAt []time.Duration
	idleAt time.Duration // when all are free
	booked float64       // nanoseconds; many servers can add up past an int64
}

// NewQueue returns an idle queue with at least one server.
func NewQueue(servers int) *Queue { return &Queue{servers: max(servers, 1)} }

// Join books a job that arrives now and returns how long it waits for a server.
// Calls must come in time order.
func (q *Queue) Join(now, service time.Duration) (wait time.Duration) {
	if now >= q.idleAt && cap(q.freeAt) > 0 && uint64(service) <= uint64(Horizon-now) {
		q.booked += float64(service)
		q.idleAt = now + service
		q.freeAt = q.freeAt[:1]
		q.freeAt[0] = q.idleAt
		return 0
	}
	return q.joinOthers(now, service)
}

// joinOthers is [Queue.Join] in general, where servers may be busy.
func (q *Queue) joinOthers(now, service time.Duration) (wait time.Duration) {
	if now >= q.idleAt {
		q.freeAt = q.freeAt[:0]
	}
	wait = q.Backlog(now)
	service = min(service, Horizon-now-wait)
	end := now + wait + service
	q.booked += float64(service)
	q.idleAt = max(q.idleAt, end)
	if len(q.freeAt) < q.servers {
		q.addServer(end)
	} else {
		q.reuseEarliest(end)
	}
	return wait
}

func (q *Queue) addServer(end time.Duration) {
	i := len(q.freeAt)
	q.freeAt = append(q.freeAt, end)
	for ; i > 0 && end < q.freeAt[(i-1)/2]; i = (i - 1) / 2 {
		q.freeAt[i] = q.freeAt[(i-1)/2]
	}
	q.freeAt[i] = end
}

func (q *Queue) reuseEarliest(end time.Duration) {
	heap, i := q.freeAt, 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) {
			child += compact.OneIf(heap[child+1] < heap[child])
		}
		if heap[child] >= end {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = end
}

// Busy returns the time that the average server has worked up to now.
func (q *Queue) Busy(now time.Duration) time.Duration {
	done := q.booked
	for _, free := range q.freeAt {
		done -= float64(max(free-now, 0))
	}
	return time.Duration(done / float64(q.servers))
}

// Backlog returns how long a job arriving now would wait.
func (q *Queue) Backlog(now time.Duration) time.Duration {
	if len(q.freeAt) < q.servers {
		return 0
	}
	return max(q.freeAt[0]-now, 0)
}

// Stretch makes all the work that is left take ratio times as long, as when the
// servers change speed. A ratio of 0 empties the queue.
func (q *Queue) Stretch(now time.Duration, ratio float64) {
	for i, free := range q.freeAt {
		q.freeAt[i] = Stretch(now, free, ratio)
		q.booked += float64(q.freeAt[i] - free)
	}
	q.idleAt = Stretch(now, q.idleAt, ratio)
}

// Stretch returns when something due at a time will happen, if from now on everything
// takes ratio times as long. What is past stays as it was.
func Stretch(now, due time.Duration, ratio float64) time.Duration {
	if due <= now {
		return due
	}
	left := math.Round(float64(due-now) * ratio)
	if left >= float64(Horizon-now) {
		return Horizon
	}
	return now + time.Duration(left)
}

// Servers returns how many jobs can run at once.
func (q *Queue) Servers() int { return q.servers }
