package nodes

import (
	"time"

	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/workloads"
)

// asking is a call's part in the hops above and below it.
type asking struct {
	// As a parent.
	target   *tier
	children [2]*call // the second when two tiers are asked at once
	attempts int64
	firstAsk time.Duration

	// As a child. The parent is nil for the first call of a request, and for one
	// that nobody waits for any more.
	parent    *call
	route     *route // nil for the first call
	path      *path
	askedAt   time.Duration
	atOwner   bool
	awaited   bool // whether the asker has had neither an answer nor a timeout
	askerGone bool // whether the asker has crashed since
	lost      bool // whether only its timeout is left
	answer
	older, newer *call // among its tier's pending timeouts
}

// fetch asks the next tier for the call's variant, or its missing layers.
func (c *call) fetch() {
	next := c.node.tier.next
	c.outcome, c.target, c.firstAsk = missed, next, c.now()
	old := next.ParallelAfter > 0 && c.Uploaded != workloads.NeverUploaded && c.Time-c.Uploaded > next.ParallelAfter
	if old && next.next.supplies(c.variant) {
		if to := next.next.choose(c, next.next.router); to != nil {
			c.children[1] = c.ask(c.sys.routeBetween(c.node, to))
		}
	}
	c.attempt()
}

// relay passes the call to its photo's owner, unless that is this node. A retry names
// the nodes that have failed it, so that it does not end up at one of them again.
func (c *call) relay() bool {
	t := c.node.tier
	if p := c.parent; p != nil && p.target == t {
		c.tried = append(c.tried, p.tried...)
	}
	owner := t.pickAvoiding(t.owners, t.query(c), c.tried)
	if owner == c.node.index || owner == topology.NoNode {
		c.tried = c.tried[:0] // they mean nothing at the next tier
		return false
	}
	c.outcome, c.target, c.firstAsk, c.variant, c.missing = relayed, t, c.now(), c.Variant, c.from
	c.attempt()
	return true
}

func (c *call) attempt() {
	c.attempts++
	if r := c.target.route(c); r != nil {
		c.children[0] = c.ask(r)
	} else if c.children[1] == nil {
		c.giveUp()
	}
}

// ask sends a request, which carries no bytes, to a node.
func (c *call) ask(r *route) *call {
	s, to := c.sys, r.to
	child := s.newCall(&c.job, to)
	child.from = c.missing
	if c.variant != c.Variant {
		child.Variant, child.Size = c.variant, s.workload.SizeOf(&c.Request, int(c.variant))
	}
	child.parent, child.askedAt, child.atOwner, child.route, child.path = c, c.now(), c.outcome == relayed, r, r.path
	if !s.ownLedgers {
		child.ledger = c.ledger
	}
	if child.counts() {
		child.route.requests++
	}
	latency := child.path.latency(s)
	var handshake time.Duration
	if to.tier.connections != nil {
		handshake = to.tier.connections.open(child) * 2 * latency
	}
	child.travel(connecting, c.node, to, c.now(), handshake)
	child.travel(propagating, c.node, to, c.now()+handshake, latency)
	child.after(handshake+latency, arrived)
	child.awaited = true
	to.load++
	if to.tier.timeouts != nil {
		to.tier.timeouts.add(child)
	}
	return child
}

// settle ends the asker's wait for a call. Until then routers count it as load,
// whatever has become of it.
func (c *call) settle() {
	if !c.awaited {
		return
	}
	c.awaited = false
	c.node.load--
	if pending := c.node.tier.timeouts; pending != nil {
		pending.remove(c)
	}
}

// isTimed reports whether a timeout is pending.
func (c *call) isTimed() bool { return c.awaited && c.node.tier.timeouts != nil }

// timeOut has the asker give up on a call, which carries on, as abandoned work does.
func (c *call) timeOut() {
	c.settle()
	if parent := c.parent; parent != nil {
		c.parent = nil
		if c.counts() {
			c.node.tier.timedOut++
		}
		parent.childFailed(c)
	}
	if c.lost {
		c.sys.free(c)
	}
}

// answered takes a child's answer.
func (c *call) answered(child *call) {
	if child.failed {
		c.childFailed(child)
		return
	}
	for _, other := range c.children {
		if other != nil && other != child {
			other.parent = nil
		}
	}
	c.children = [2]*call{}
	if c.counts() {
		child.route.latency.Add(c.now() - c.firstAsk)
	}
	c.spend(retrying, c.firstAsk, child.askedAt-c.firstAsk)
	c.absorb(child)
	c.bytes, c.placed, c.servedBy, c.pop = child.bytes, child.placed, child.servedBy, child.node.index
	if c.to == 0 {
		c.to = child.to
	}
	if c.outcome == relayed {
		c.send()
	} else {
		c.received()
	}
}

// childFailed tries again if it may, and otherwise fails in turn.
func (c *call) childFailed(child *call) {
	if c.children[1] == child {
		c.children[1] = nil
	} else {
		c.children[0] = nil
		c.tried = append(c.tried, child.culprit())
	}
	switch {
	case c.children != [2]*call{}:
		return // the other may yet answer
	case c.attempts <= c.target.Retries && c.sys.mayRetry():
		if c.counts() {
			c.target.retries++
		}
		c.attempt()
	default:
		if c.counts() {
			child.route.failed++
		}
		c.giveUp()
	}
}

// culprit returns the node to avoid after a call has failed: its own or, for a relay
// that is still waiting, the owner.
func (c *call) culprit() int {
	if owner := c.children[0]; c.outcome == relayed && owner != nil {
		return owner.node.index
	}
	return c.node.index
}

// giveUp fails a call that has no attempt left, or nowhere to send one.
func (c *call) giveUp() {
	if c.counts() && c.outcome != relayed {
		c.target.failedHops++
	}
	c.fail()
}
