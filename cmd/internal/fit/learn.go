package fit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/twin"
)

// A stream passes requests to visit in time order. It may be read again.
type stream func(visit func(*twin.Request)) error

// A subject is a trace as the learner sees it.
type subject struct {
	each     stream
	requests int64
	classes  []string
	caching  func(number uint16) twin.Caching
	sites    int
}

// A budget bounds the learner's memory. A larger trace is sampled.
type budget struct {
	objects, clients int
	pairs            int // of a client or a site with an object
}

var usualBudget = budget{objects: 100_000, clients: 50_000, pairs: 500_000}

const (
	cohortsWanted   = 1000
	audiencesWanted = 12
	maxModelBytes   = 950_000
)

// A learner reads a trace three times: for its rhythm and a sample of its objects and clients,
// for their traits, and for the gaps and revisits in the cohorts that those suggest.
type learner struct {
	subject
	budget budget
	rhythm twin.Curve
	// brief is the longest gap that may be part of a burst, in seconds.
	brief float64

	objectSample, clientSample *sample
	objectIndex, clientIndex   compact.Map[int32]
	objects                    []object
	clients                    []client

	cohorts   []cohort
	audiences []twin.Audience
	siteVisits
}

// learn returns the model's file.
func learn(ctx context.Context, s subject, b budget) (file []byte, err error) {
	l := &learner{subject: s, budget: b, objectSample: newSample(b.objects), clientSample: newSample(b.clients)}
	for _, step := range []func() error{l.readRhythm, l.readTraits, l.readGaps} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for knots := 16; ; knots -= 2 {
		m := l.model(knots)
		file, err = m.Encode()
		if err != nil {
			return nil, err
		}
		if len(file) <= maxModelBytes || knots == 2 {
			err = evenOut(ctx, m)
			file, _ = m.Encode()
			return file, err
		}
	}
}

func (l *learner) readRhythm() error {
	var stakes stakes
	metronome := newMetronome(l.requests)
	err := l.each(func(r *twin.Request) {
		metronome.add(r.Time)
		l.objectSample.add(r.Object, stakes.next(r.Size))
		if r.Client != 0 {
			l.clientSample.add(uint64(r.Client), 1)
		}
	})
	if err != nil {
		return err
	}
	l.rhythm = metronome.rhythm()
	l.brief = min(time.Hour.Seconds(), l.rhythm.Max()/50)
	l.objectIndex, l.clientIndex = l.objectSample.number(), l.clientSample.number()
	return nil
}

func (l *learner) readTraits() error {
	l.objects, l.clients = make([]object, l.objectIndex.Len()), make([]client, l.clientIndex.Len())
	var stakes stakes
	clock, quietness := twin.NewClock(l.rhythm), newQuietness(l.rhythm)
	err := l.each(func(r *twin.Request) {
		progress, stake := clock.Progress(r.Time.Seconds()), stakes.next(r.Size)
		if i, sampled := l.objectIndex.Get(r.Object); sampled {
			l.objects[i].add(r, progress, stake, l.requests)
			l.objects[i].quiet += quietness.at(clock.Pace())
		}
		if i, sampled := l.clientIndex.Get(uint64(r.Client)); sampled {
			l.clients[i].add(progress)
		}
	})
	if err != nil {
		return err
	}
	l.weighObjects()
	l.formCohorts()
	l.formAudiences()
	return nil
}

// weighObjects says how many each stands for, so that together they have the trace's requests.
func (l *learner) weighObjects() {
	var certain, estimated float64
	for i := range l.objects {
		o := &l.objects[i]
		o.weight = l.objectSample.weight(o.stakes)
		certain += o.requests
		estimated += o.requests * (o.weight - 1)
	}
	for i := 0; estimated > 0 && i < len(l.objects); i++ {
		o := &l.objects[i]
		o.weight = 1 + (o.weight-1)*(float64(l.requests)-certain)/estimated
	}
}

func (l *learner) formCohorts() {
	meanSize := 0.0
	for i := range l.objects {
		meanSize += l.objects[i].weight * l.objects[i].bytes / float64(l.requests)
	}
	groups := make([][]point, 2*twin.MaxClasses)
	for i := range l.objects {
		o := &l.objects[i]
		group := 2 * int(o.class)
		if o.requests > 1 {
			group++
		}
		p := o.point(l.subject, meanSize)
		p.index = int32(i)
		groups[group] = append(groups[group], p)
	}
	groups = slices.DeleteFunc(groups, func(group []point) bool { return len(group) == 0 })
	renewals := newRenewals(l.objects)
	for i, part := range partition(groups, cohortsWanted) {
		var c cohort
		for _, p := range part {
			o := &l.objects[p.index]
			o.cohort = int32(i)
			c.enrol(o, renewals.of(o))
		}
		l.cohorts = append(l.cohorts, c)
	}
}

func (l *learner) formAudiences() {
	if len(l.clients) == 0 {
		return
	}
	points := make([]point, len(l.clients))
	for i := range l.clients {
		c := &l.clients[i]
		c.weight = l.clientSample.weight(c.requests)
		points[i] = point{importance: c.weight * c.requests, index: int32(i)}
		points[i].traits[0] = float32(math.Log(c.requests))
		points[i].traits[1] = float32(0.3 * math.Log(c.span()+1/float64(l.requests)))
	}
	for i, part := range partition([][]point{points}, audiencesWanted) {
		var a twin.Audience
		for _, p := range part {
			c := &l.clients[p.index]
			c.audience = i
			a.Clients += c.weight
			a.Stay += c.weight * c.span()
		}
		l.audiences = append(l.audiences, twin.Audience{Clients: math.Round(a.Clients),
			Stay: round(a.Stay / a.Clients)})
	}
}

// model has at most so many knots in a curve.
func (l *learner) model(knots int) *twin.Model {
	m := &twin.Model{
		Schema: twin.Schema, Requests: l.requests, Rhythm: l.rhythm, Classes: l.classesInUse(), Sites: l.siteRows(),
		Audiences: l.audiences,
	}
	var used []uint16 // of the trace's ways of caching
	shares := m.SiteShares()
	for i := range l.cohorts {
		c := &l.cohorts[i]
		described := c.describe(knots, m)
		described.Homes, described.HomeShare = c.tastes.homes(shares)
		if c.caching > 0 && !slices.Contains(used, c.caching) {
			used = append(used, c.caching)
			m.Caching = append(m.Caching, l.caching(c.caching))
		}
		if len(m.Classes) > 0 {
			described.Class = slices.Index(m.Classes, l.classes[c.class])
		}
		described.Caching = slices.Index(used, c.caching) + 1
		m.Cohorts = append(m.Cohorts, described)
	}
	slices.SortStableFunc(m.Cohorts, func(a, b twin.Cohort) int { return cmp.Compare(b.Requests, a.Requests) })
	return m
}

// classesInUse is empty if they would tell nothing apart.
func (l *learner) classesInUse() (names []string) {
	for i, name := range l.classes {
		if slices.ContainsFunc(l.cohorts, func(c cohort) bool { return int(c.class) == i }) {
			names = append(names, name)
		}
	}
	if slices.Equal(names, []string{"other"}) {
		return nil
	}
	return names
}
