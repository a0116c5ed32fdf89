package twin

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/textfile"
)

// Read reads and checks a model file.
func Read(path string) (*Model, error) {
	text, err := textfile.Read(path, MaxFileBytes)
	if err != nil {
		return nil, problem.Input(err)
	}
	m, err := Decode(text)
	if err != nil {
		return nil, problem.Inputf("%s: %w", path, err)
	}
	return m, nil
}

// Decode is [Read] for a file's text.
func Decode(text []byte) (*Model, error) {
	var head struct {
		Schema  int             `json:"schema"`
		Cohorts json.RawMessage `json:"cohorts"`
	}
	err := json.Unmarshal(text, &head)
	switch {
	case err != nil:
		return nil, describe(text, err)
	case head.Schema > Schema:
		return nil, fmt.Errorf("schema %d needs a newer cachescape", head.Schema)
	case head.Schema < 1 || head.Cohorts == nil:
		return nil, errors.New("not a model, which has a schema and cohorts; cachescape fit makes one")
	}
	m := new(Model)
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(m); err != nil {
		return nil, describe(text, err)
	}
	if faults := problem.Collect(m.check); len(faults) > 0 {
		return nil, fmt.Errorf("%s: %s", faults[0].Path, faults[0].Message)
	}
	return m, nil
}

// describe gives the line of a fault in JSON, and words it without Go's types.
func describe(text []byte, err error) error {
	lineAt := func(offset int64) int { return 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n")) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: not a model, or one cut short: %w", lineAt(syntax.Offset), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: a model's %q cannot be this %s", lineAt(wrong.Offset), wrong.Field, wrong.Value)
	}
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return fmt.Errorf("line %d: unknown field %s", lineAt(int64(max(bytes.Index(text, []byte(name)), 0))), name)
	}
	return err
}

const (
	maxRequests = 1e15
	maxKnots    = 4000
)

var maxSeconds = quantity.MaxDuration.Seconds()

func checkRange(at problem.Scope, value, least, most float64) {
	if value < least || value > most {
		at.Errorf("%g is not from %g to %g", value, least, most)
	}
}

func checkLength(at problem.Scope, length, least, most int) bool {
	ok := length >= least && length <= most
	if !ok {
		at.Errorf("there are %d, and must be from %d to %d", length, least, most)
	}
	return ok
}

// checkWeights takes numbers of which only the proportions matter.
func checkWeights(at problem.Scope, weights []float64, count int) {
	if !checkLength(at, len(weights), count, count) || count == 0 {
		return
	}
	checkRange(at, slices.Min(weights), 0, maxRequests)
	checkRange(at, slices.Max(weights), 1e-9, maxRequests)
}

func (c Curve) check(at problem.Scope, least, most float64) {
	if !checkLength(at, len(c), 2, maxKnots) {
		return
	}
	if c[0].Share() != 0 || c[len(c)-1].Share() != 1 {
		at.Errorf("the knots' shares must run from 0 to 1")
	}
	for i, knot := range c {
		checkRange(at, knot.Value(), least, most)
		if i > 0 && (knot.Share() < c[i-1].Share() || knot.Value() < c[i-1].Value()) {
			at.Errorf("knot %d is below the one before", i)
		}
	}
}

func (m *Model) check(at problem.Scope) {
	checkRange(at.At("requests"), float64(m.Requests), 1, maxRequests)
	m.checkRhythm(at.At("rhythm"))
	checkLength(at.At("classes"), len(m.Classes), 0, MaxClasses)
	for i, name := range m.Classes[:min(len(m.Classes), MaxClasses)] {
		isSame := func(other string) bool { return strings.EqualFold(other, name) }
		if name == "" || strings.ContainsFunc(name, unicode.IsControl) || slices.ContainsFunc(m.Classes[:i], isSame) {
			at.Item("classes", i).Errorf("%s is blank, repeated or has a control character", problem.Quote(name))
		}
	}
	checkLength(at.At("caching"), len(m.Caching), 0, MaxCohorts)
	for i, c := range m.Caching {
		for _, seconds := range []*float64{c.MaxAgeS, c.StaleWhileRevalidateS, c.StaleIfErrorS} {
			if seconds != nil {
				checkRange(at.Item("caching", i), *seconds, 0, maxSeconds)
			}
		}
	}
	for i, row := range m.Sites {
		checkLength(at.Item("sites", i), len(row), 1, MaxSites)
		checkWeights(at.Item("sites", i), row, m.SiteCount())
	}
	checkLength(at.At("audiences"), len(m.Audiences), 0, MaxAudiences)
	for i, a := range m.Audiences {
		checkRange(at.Item("audiences", i).At("clients"), a.Clients, 1, maxRequests)
		checkRange(at.Item("audiences", i).At("stay"), a.Stay, 0, 1)
	}
	m.checkCohorts(at)
}

func (m *Model) checkRhythm(at problem.Scope) {
	m.Rhythm.check(at, 0, maxSeconds)
	for i, knot := range m.Rhythm {
		if i == 0 && knot.Value() != 0 {
			at.Errorf("the time must start at 0")
		}
		if i > 0 && (knot.Share() < m.Rhythm[i-1].Share()+1e-15 || knot.Value() < m.Rhythm[i-1].Value()+1e-9) {
			at.Errorf("knot %d is not above the one before", i)
		}
	}
}

func (m *Model) checkCohorts(at problem.Scope) {
	checkLength(at.At("cohorts"), len(m.Cohorts), 1, MaxCohorts)
	requests := 0.0
	for i := range m.Cohorts {
		c := &m.Cohorts[i]
		c.check(m, at.Item("cohorts", i))
		requests += c.Objects * c.Requests
	}
	if ratio := requests / float64(m.Requests); ratio < 0.9 || ratio > 1.1 {
		at.At("requests").Errorf("the cohorts have %.0f requests, not %d", requests, m.Requests)
	}
}

func (c *Cohort) check(m *Model, at problem.Scope) {
	checkRange(at.At("class"), float64(c.Class), 0, float64(max(len(m.Classes)-1, 0)))
	checkRange(at.At("caching"), float64(c.Caching), 0, float64(len(m.Caching)))
	checkRange(at.At("objects"), c.Objects, 0.5, maxRequests)
	checkRange(at.At("requests"), c.Requests, 1, maxRequests)
	checkRange(at.At("renewal"), c.Renewal, 0, 1)
	c.Bytes.check(at.At("bytes"), 1, quantity.MaxObject)
	if len(c.Sent) > 0 {
		c.Sent.check(at.At("sent"), 0, 1)
	}
	c.Start.check(at.At("start"), 0, 1)
	if len(c.End) > 0 {
		c.End.check(at.At("end"), 0, 1)
	}
	checkRange(at.At("burst_share"), c.BurstShare, 0, 1)
	if c.BurstShare > 0 {
		c.Bursts.check(at.At("bursts"), 2*m.Rhythm.Max())
	}
	if c.BurstShare < 1 && c.Requests > 1 {
		c.Pauses.check(at.At("pauses"), 2*float64(m.Requests))
	}
	if c.Bursts.RevisitShare > 0 || c.Pauses.RevisitShare > 0 || len(c.Depth) > 0 {
		checkWeights(at.At("revisits"), c.Revisits, len(m.Audiences))
		checkLength(at.At("revisits"), len(c.Revisits), 1, MaxAudiences)
		c.Depth.check(at.At("depth"), 1, maxRequests)
	}
	checkWeights(at.At("visits"), c.Visits, len(m.Audiences))
	checkRange(at.At("home_share"), c.HomeShare, 0, float64(min(c.Homes, m.SiteCount(), 1)))
	checkRange(at.At("homes"), float64(c.Homes), 0, MaxHomes)
}

func (g *Gaps) check(at problem.Scope, longest float64) {
	g.Length.check(at.At("length"), 0, longest)
	checkRange(at.At("revisit_share"), g.RevisitShare, 0, 1)
}
