package proxy

import "github.com/cachescape/cachescape/nodes/internal/measure"

// refuse fails a request that the node itself cannot serve.
func (r *request) refuse() {
	r.refused, r.Outcome = true, measure.Rejected
	r.fail()
}

// fail answers with an error, which carries no bytes.
func (r *request) fail() {
	if r.route == nil {
		r.markFailed()
		r.end()
		return
	}
	r.quit(returning)
	r.flow.Start = r.now()
	r.deliverAfter(r.flow.Path.Latency())
}

// lose drops the request without a word, so that the asker waits for its timeout.
// An asker that has none finds out as if the connection had been refused.
func (r *request) lose() {
	if !r.relays {
		r.refused, r.Outcome, r.Held = true, measure.Rejected, 0
	}
	if r.isTimed() {
		r.quit(lost)
	} else {
		r.fail()
	}
}

// drop ends a request whose asker has crashed, and so has nobody to tell.
func (r *request) drop() {
	r.quit(ended)
	r.free()
}

// quit takes a request that has failed out of its node.
func (r *request) quit(next phase) {
	r.markFailed()
	r.phase.move(next, arriving|inside)
	r.leave()
}

// markFailed leaves a request that has failed with nothing to wait for. Its waiters fail with it.
func (r *request) markFailed() {
	r.Failed = true
	r.detach()
	if r.fetch != nil {
		r.fetch.releaseWaiters(true)
	}
}
