package nodes

import (
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
)

// streaming is a call's part in passing bytes on as they arrive.
//
// At a node that streams, a helper fetches, and so outlives any asker. The requests follow
// it. Each puts its answer on the links when the first byte is in, and it leaves when the
// links have carried it and the last byte is in. So a transfer costs the same few events
// whatever its size.
type streaming struct {
	// As a follower.
	source       *call
	waitingSince time.Duration
	flowing      bool          // whether it is sending what is not all in hand
	readEnd      time.Duration // of a read that it is sending meanwhile
	tolerance    time.Duration // on the time at which its range arrives

	// As a source.
	passingOn bool // whether its answer has begun

	// As an answer.
	announced, hasBegun bool          // whether its first byte has been sent for, and has arrived
	addedLatency        time.Duration // of its path, when it was announced
	inHandAt, carriedAt time.Duration
	reached             float64 // the share of it that had passed, if it broke off
}

// canStream reports whether a request's answer can leave as it comes in.
func (c *call) canStream() bool { return c.node.streams && c.route != nil && c.variant == c.Variant }

// takesStream reports whether a call that fetches can have followers.
func (c *call) takesStream() bool { return c.node.streams && c.route == nil && c.variant == c.Variant }

// delegate returns a helper that is to fetch or relay in the call's place.
func (c *call) delegate(outcome measure.Outcome) *call {
	h := c.newHelper(filling)
	h.dating, h.sharing, h.Kind = c.dating, c.sharing, c.Kind
	h.variant, h.pieces, h.tried = c.variant, c.pieces, append(h.tried, c.tried...)
	if !c.IsPartial() && outcome == measure.Missed {
		h.Offset, h.Length = 0, 0
	}
	c.Outcome = outcome
	if c.fetchesForItsAskerAlone() {
		h.Unsent = c.Unsent
	}
	c.handOver(h)
	c.follow(h)
	return h
}

func (c *call) follow(source *call) {
	c.source, c.waitingSince = source, c.now()
	// The call may have followed this source in an earlier life, and is not to have that place.
	source.followers = slices.DeleteFunc(source.followers, func(f *call) bool { return f == c })
	source.followers = append(source.followers, c)
	if source.passingOn {
		c.sourceBegan()
	}
}

// announce has the asker hear of the answer's first byte.
func (c *call) announce() {
	c.announced = true
	c.latency, c.addedLatency = c.path.latency(c.sys), c.path.addedLatency()
	c.firstByte += c.latency
	c.setTimer(c.firstByte-c.now(), firstByteArrives)
}

func (c *call) deliverFirstByte() {
	if c.Failed || c.path.wasCut(c.since) {
		return
	}
	c.hasBegun = true
	if c.parent != nil && c.parent.isRealClient() {
		c.parent.beginReal(c)
	}
	if asker := c.parent; asker != nil && asker.takesStream() && !c.bodiless {
		asker.abandonAllBut(c)
		asker.children = [2]*call{c}
		asker.take(c)
		asker.passOn()
	}
}

// passOn tells the followers that the answer has begun.
func (c *call) passOn() {
	c.passingOn = true
	for _, f := range c.followers {
		if f.source == c {
			f.sourceBegan()
		}
	}
}

func (c *call) sourceBegan() {
	if c.assembling {
		c.sliceBegan()
		return
	}
	c.takeFrom(c.source)
	switch {
	case c.role != noHelper:
		c.passOn()
	case c.askerIsCurrent():
		c.stopFollowing()
		c.send()
	case c.Bytes < c.source.Bytes && (c.Length > 0 || c.Unsent > 0):
		c.awaitRange()
	default:
		c.flow()
	}
}

// isOwnSource reports whether a follower's source fetches on its behalf.
func (c *call) isOwnSource() bool { return c.Outcome != measure.Coalesced }

// takeFrom notes what a source has, when it begins or when it ends.
func (c *call) takeFrom(source *call) {
	c.copy, c.Bytes, c.servedBy = source.copy, source.Bytes, c.node
	if c.Part.To == 0 {
		c.Part.To = source.Part.To
	}
	if c.isOwnSource() {
		c.servedBy, c.placed = source.servedBy, source.placed
		c.Kind, c.Fetched, c.upstream = source.Kind, source.Fetched, source.upstream
	}
	c.learnContent()
	c.trim()
}

// flow starts to send what is not all in hand.
func (c *call) flow() {
	c.flowing = true
	c.send()
}

// complete sends the answer, or the end of it, once it is all in hand.
func (c *call) complete() {
	if !c.flowing {
		c.send()
		return
	}
	c.flowing, c.inHandAt = false, c.now()
	if c.sending == 0 {
		c.afterTransfer(c.carriedAt)
	}
}

func (c *call) stopFollowing() {
	c.source = nil
	c.spend(measure.WaitingForFetch, c.waitingSince, c.now()-c.waitingSince)
}

// releaseFollowers gives each the rest of the answer, or its failure.
func (c *call) releaseFollowers() {
	for _, f := range c.followers {
		switch {
		case f.source != c:
			continue
		case f.assembling:
			f.sliceEnded(c)
		case c.Failed:
			f.sourceFailed(c)
		default:
			f.sourceEnded(c)
		}
	}
}

func (c *call) sourceEnded(source *call) {
	c.takeFrom(source)
	if c.isOwnSource() {
		c.source = nil
		c.ledger.Absorb(source.ledger)
	} else {
		c.stopFollowing()
	}
	c.complete()
}

func (c *call) sourceFailed(source *call) {
	if c.flowing {
		c.breakOff()
		return
	}
	if c.isOwnSource() {
		c.source = nil
		c.spend(measure.Retrying, c.waitingSince, c.now()-c.waitingSince)
	} else {
		c.stopFollowing()
	}
	c.gotError = source.gotError
	c.fallBackOrFail()
}

// breakOff fails an answer that has begun.
func (c *call) breakOff() {
	interrupt([]*call{c})
	c.fail()
}

// noteFailure is told of a child that has failed or timed out.
func (c *call) noteFailure(child *call) {
	c.gotError = child.Failed && child.Outcome != measure.Rejected
	c.gaveUpWaiting = !child.Failed || child.lost
	if c.passingOn {
		c.reached = c.shareInHand()
	}
}

// detach leaves a call that is failing with nothing to follow or wait for.
func (c *call) detach() {
	if c.flowing {
		c.reached = min(c.reached, c.shareInHand())
	}
	c.source, c.leader, c.flowing, c.assembling = nil, nil, false, false
}

// flowTime returns the part of a read in which its bytes come off the drive.
func (c *call) flowTime() time.Duration {
	disk := c.server.disk
	if disk == nil || c.InRAM {
		return 0
	}
	return quantity.Delay(float64(disk.Expected(c.Bytes)-disk.Expected(0)) * c.node.slowdown)
}

// streamRead sends an object while the drive, which has found it, reads it.
func (c *call) streamRead() {
	left := c.flowTime()
	c.readEnd = c.now() + left
	c.setTimer(left, readEnds)
	c.flow()
}

func (c *call) afterStreamedRead() {
	if c.flowing && c.now() == c.readEnd { // an event may have moved it
		c.spend(measure.Reading, c.since, c.now()-c.since)
		c.complete()
	}
}
