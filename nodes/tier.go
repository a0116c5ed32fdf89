package nodes

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/nodes/internal/proxy"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

var errBadRouter = errors.New("a router picked a node that cannot be used")

// A tier is a level of the hierarchy. It is the [proxy.Upstream] of the nodes that ask it, and the
// [topology.Tier] that its router sees.
type tier struct {
	TierSettings
	rules proxy.Tier
	sys   *system
	next  *tier // that its misses go to
	nodes []*node

	clairvoyant bool // whether any of its servers looks ahead
	random      *rand.Rand
	router      topology.Router
	owners      topology.Router // of objects, in a collaborative tier
	regions     *topology.Ring
	distances   []distances // by site
	nodeAt      map[topology.SiteID]int
	avoided     []*proxy.Node // by the fetch being routed
	answers     compact.Array[dnsAnswer]
	resizes     bool // whether it or a later tier makes unstored variants at all of its nodes
}

// A dnsAnswer packs a node and, to the millisecond, when the answer expires.
type dnsAnswer uint64

const dnsNodeBits = 20

func (t *tier) Len() int                      { return len(t.nodes) }
func (t *tier) Site(node int) topology.SiteID { return t.nodes[node].Site }
func (t *tier) Name(node int) string          { return t.sys.siteName(t.nodes[node].Site) }
func (t *tier) Weight(node int) float64       { return t.nodes[node].weight }
func (t *tier) Load(node int) int             { return t.nodes[node].Load }
func (t *tier) Salt() uint64                  { return t.rules.Salt }

func (t *tier) Usable(q topology.Query, node int) bool {
	n := t.nodes[node]
	return n.shunned == 0 && n.weight > 0 && !slices.Contains(t.avoided, &n.Node) && t.canServe(q, node)
}

func (t *tier) canServe(q topology.Query, node int) bool {
	return t.Latency(q.From, node) >= 0 && (t.regions == nil || int64(t.regions.Rank(q.Photo, node)) < t.Regions)
}

// supplies reports whether a request for a variant can be answered from this tier on.
func (t *tier) supplies(variant uint8) bool {
	return t.resizes || t.sys.sources[variant] == int(variant)
}

// remeasure has the tier's router start afresh on latencies, as it must when paths change.
func (t *tier) remeasure() {
	t.forgetDistances()
	if router, ok := t.router.(interface{ Remeasure() }); ok {
		router.Remeasure()
		return
	}
	t.router = topology.NewRouter(t.Route, t.sys.network, t, des.Stream(t.sys.Seed, t.rules.Name+" router"))
}

// askerOf numbers clients after the nodes.
func (s *system) askerOf(client uint32) uint32 { return uint32(len(s.engine.Nodes)) + client }

// IsSettled reports whether the router has no choice for an asker.
func (t *tier) IsSettled(asker, chosen *proxy.Node) bool {
	isPlain := t.regions == nil && t.Misdirected == 0 && t.ParallelAfter == 0
	return isPlain && topology.Settled(t.router, asker.Site, chosen.Index)
}

// Choose asks the tier's router. For an old object, the next tier is asked alongside.
func (t *tier) Choose(q proxy.Query) proxy.Choice {
	choice := proxy.Choice{Tier: &t.rules, Node: t.choose(&q, true)}
	if t.ParallelAfter > 0 && q.Reason == proxy.FirstAttempt {
		j := q.Job
		isOld := j.Uploaded != workloads.NeverUploaded && j.Time-j.Uploaded > t.ParallelAfter
		if isOld && t.next.supplies(q.Variant) {
			choice.Alongside = t.next.choose(&q, true)
		}
	}
	return choice
}

// peers are a collaborative tier as its own nodes' [proxy.Upstream].
type peers struct{ *tier }

func (p peers) Choose(q proxy.Query) proxy.Choice {
	return proxy.Choice{Tier: &p.rules, Node: p.choose(&q, false)}
}

// choose returns the router's choice or else the object's owner. It is nil if no node is usable.
func (t *tier) choose(query *proxy.Query, byRouter bool) *proxy.Node {
	j, asker, router := query.Job, query.Asker, t.owners
	if byRouter {
		router = t.router
	}
	q := topology.Query{Now: j.Time, From: asker.Site, Photo: j.Photo, Asker: uint32(asker.ID)}
	if asker.Clients {
		q.Asker = t.sys.askerOf(j.Client)
	}
	var answer *dnsAnswer
	if t.Route.DNS > 0 && byRouter && query.Reason != proxy.Hedge {
		answer = t.answers.At(q.Asker)
		node := int(*answer % (1 << dnsNodeBits))
		if int64(*answer>>dnsNodeBits) > q.Now.Milliseconds() && len(query.Tried) == 0 && t.canServe(q, node) {
			return &t.nodes[node].Node
		}
	}
	t.avoided = query.Tried
	node := router.Pick(q)
	t.avoided = nil
	if node == topology.NoNode && len(query.Tried) > 0 && query.Reason != proxy.Ownership {
		node = router.Pick(q)
	}
	if node == topology.NoNode {
		return nil
	}
	if node < 0 || node >= len(t.nodes) || !t.canServe(q, node) {
		t.sys.engine.Stop(errBadRouter)
		return nil
	}
	if answer != nil {
		*answer = dnsAnswer((q.Now+t.Route.DNS).Milliseconds()<<dnsNodeBits | int64(node))
	}
	if t.Misdirected > 0 && byRouter && len(query.Tried) == 0 && units.Fraction(t.random.Float64()) < t.Misdirected {
		node = t.misdirect(q, node)
	}
	return &t.nodes[node].Node
}

// misdirect returns any usable node but the right one, if there is another.
func (t *tier) misdirect(q topology.Query, right int) int {
	wrong, others := right, 0
	for node := range t.nodes {
		if node != right && t.Usable(q, node) {
			others++
			if t.random.IntN(others) == 0 {
				wrong = node
			}
		}
	}
	return wrong
}
