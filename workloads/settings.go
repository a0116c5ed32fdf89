// Package workloads makes the stream of requests and uploads, from a generator, a trace
// or a program.
package workloads

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

const (
	maxVariants = 64
	maxObjects  = 1e11
)

// Settings describe a workload.
type Settings struct {
	// zipf, social, layered, trace, fitted, or external: a Go program makes the requests.
	Type string `yaml:"type" required:"true"`
	// Photos in the catalogue.
	Objects int64 `yaml:"objects" for:"zipf social layered" min:"1" max:"1e11"`
	// Zipf exponent of popularity; 0 is uniform. Default 0.9.
	Alpha *float64 `yaml:"alpha" for:"zipf social layered" max:"100"`
	// Of an object, drawn once.
	Size *units.Dist[units.Bytes] `yaml:"size" for:"zipf social layered"`
	// Each photo's sizes or formats, smallest first, in place of size.
	Variants []Variant `yaml:"variants" for:"zipf social trace external"`
	// Kinds of content, each with its own objects, freshness and results.
	Classes []ClassSettings `yaml:"classes" for:"zipf trace fitted external"`
	// Mean Poisson arrivals, all clients together. For a trace without times, the pace; default 100/s.
	Rate units.Rate `yaml:"rate"`
	// How many, warm-up included.
	Requests int64 `yaml:"requests" for:"zipf social layered fitted" min:"1" replaces:"duration"`
	// How long, in place of requests. A fitted workload's default is its trace's. For a simulation that a
	// program drives, about how long it will last.
	Duration time.Duration `yaml:"duration" for:"zipf social layered fitted external" min:"1" replaces:"requests"`
	// Runs the calendar this many times faster, which raises the load and leaves service times alone.
	// Default 1.
	Speed units.Speed `yaml:"speed" min:"1e-6" max:"1e9"`

	Social  `yaml:",inline"`
	Layered `yaml:",inline"`
	Fitted  `yaml:",inline"`

	// Files or glob patterns, merged by time.
	Path []string `yaml:"path" for:"trace" file:"true"`
	// Lines this far out of order are sorted. Default 2min.
	Window         *time.Duration `yaml:"window" for:"trace"`
	traces.Options `yaml:",inline"`

	// Source is the requests of an external workload; see [From]. It has no key in a file.
	Source iter.Seq[ExternalRequest] `json:"-"`
}

// Variant is one size or format of every photo.
type Variant struct {
	// For stores, resize times and traces.
	Name string `yaml:"name" required:"true"`
	// Of the requests, relative to the other variants'.
	Share float64 `yaml:"share"`
	// A photo is at the same quantile in all its variants.
	Size *units.Dist[units.Bytes] `yaml:"size" required:"true"`
	// The long edge of a 4:3 image, for resize times by the megapixel.
	Pixels int64 `yaml:"pixels" max:"1e6"`
}

// The types of workload.
const (
	zipfType     = "zipf"
	socialType   = "social"
	layeredType  = "layered"
	traceType    = "trace"
	fittedType   = "fitted"
	externalType = "external"
)

func (s *Settings) is(kind string) bool { return strings.EqualFold(s.Type, kind) }

// IsTrace reports whether the requests come from files.
func (s *Settings) IsTrace() bool { return s.is(traceType) }

// IsFitted reports whether the requests come from a model of a trace.
func (s *Settings) IsFitted() bool { return s.is(fittedType) }

// IsExternal reports whether the requests come from a program.
func (s *Settings) IsExternal() bool { return s.is(externalType) }

// IsLayered reports whether the images are progressive.
func (s *Settings) IsLayered() bool { return s.is(layeredType) }

// MayUpload reports whether photos can have upload times.
func (s *Settings) MayUpload() bool { return s.is(socialType) || s.is(traceType) }

func (s *Settings) alpha() float64 { return *cmp.Or(s.Alpha, new(0.9)) }

// Check reports settings that have no meaning, at the given scale.
func (s *Settings) Check(scale units.Scale, at problem.Scope) {
	types := []string{zipfType, socialType, layeredType, traceType, fittedType, externalType}
	if _, err := problem.Find("workload type", s.Type, types); !at.At("type").Report(err) {
		return
	}
	faults := at.Faults()
	s.checkVariants(at)
	s.checkClasses(scale, at)
	if s.IsExternal() {
		s.checkExternal(at)
		return
	}
	if s.Source != nil {
		at.At("type").Errorf("a source of requests goes with type external")
	}
	if s.IsTrace() {
		if _, err := traces.Expand(s.Path); at.At("path").Report(err) && len(s.Path) == 0 {
			at.At("path").Errorf("a trace workload needs a path")
		}
		s.Options.Check(at)
		s.Layered.check(0, at)
		return
	}
	if s.IsFitted() {
		s.checkFitted(scale, at)
		return
	}
	hasClasses := len(s.Classes) > 0 // and so these keys are only their defaults
	if s.Objects == 0 && !hasClasses {
		at.At("objects").Errorf("the workload needs objects, the number of photos")
	} else if scale.Count(s.Objects) > maxObjects {
		at.At("objects").Errorf("at this scale there are more than the limit of 1e11 objects")
	}
	if s.Size == nil && len(s.Variants) == 0 && !hasClasses || s.Size != nil && len(s.Variants) > 0 {
		at.At("size").Errorf("the workload needs a size or variants, but not both")
	}
	switch {
	case s.Rate == 0:
		at.At("rate").Errorf("the workload needs a rate, such as 100/s")
	case (s.Requests == 0) == (s.Duration == 0):
		at.At("requests").Errorf("the workload needs requests or a duration, but not both")
	default:
		seconds := max(s.Duration.Seconds(), float64(scale.Count(s.Requests))/(float64(s.Rate)*float64(scale)))
		at.At("rate").Report(checkLength(seconds, cmp.Or(s.Speed, 1)))
	}
	if s.is(socialType) {
		s.Social.check(s, at)
	} else if s.IsLayered() {
		s.Layered.check(scale.Count(s.Objects), at)
	}
	if at.Faults() == faults {
		scaled := s.atScale(scale)
		scaled.checkEffort(at)
	}
}

// atScale returns the settings of a generator with its counts multiplied.
func (s *Settings) atScale(scale units.Scale) Settings {
	scaled := *s
	scaled.Objects, scaled.Requests = scale.Count(s.Objects), scale.Count(s.Requests)
	scaled.Rate *= units.Rate(scale)
	return scaled
}

// extent returns a generator's requests and its length, one of which is only expected.
func (s *Settings) extent() (requests int64, length time.Duration) {
	if s.Requests > 0 {
		return s.Requests, max(time.Duration(float64(s.Requests)/float64(s.Rate)*1e9), 1)
	}
	return int64(min(s.Duration.Seconds()*float64(s.Rate), 1e18)), s.Duration
}

func checkLength(seconds float64, speed units.Speed) error {
	seconds = max(seconds, seconds/float64(speed))
	if seconds > quantity.MaxDuration.Seconds() {
		return problem.Inputf("the run would last %.3g years and overflow the clock, whose limit is 100",
			seconds/(365*86400))
	}
	return nil
}

func (s *Settings) checkVariants(at problem.Scope) {
	if s.Size != nil {
		checkSize(s.Size, at.At("size"))
	}
	if len(s.Variants) > maxVariants {
		at.At("variants").Errorf("%d variants is over the limit of %d", len(s.Variants), maxVariants)
		return
	}
	total := 0.0
	for i, v := range s.Variants {
		here := at.Item("variants", i)
		total += v.Share
		hasItsName := func(other Variant) bool { return strings.EqualFold(other.Name, v.Name) }
		if slices.ContainsFunc(s.Variants[:i], hasItsName) {
			here.At("name").Errorf("duplicate variant %q", v.Name)
		}
		if v.Size == nil {
			continue
		}
		checkSize(v.Size, here.At("size"))
		if i > 0 && s.Variants[i-1].Size != nil && v.Size.Mean() < s.Variants[i-1].Size.Mean() {
			here.At("size").
				Errorf("variants are listed smallest first, and %q is smaller than %q", v.Name, s.Variants[i-1].Name)
		}
	}
	if len(s.Variants) > 0 && total == 0 && !s.IsTrace() && !s.IsExternal() {
		at.At("variants").Errorf("at least one variant needs a share above 0")
	}
}

func checkSize(size *units.Dist[units.Bytes], at problem.Scope) {
	if mean := size.Mean(); mean < 1 || mean > quantity.MaxObject {
		at.Errorf("an object's size must be from 1 B to 1 TiB")
	}
}
