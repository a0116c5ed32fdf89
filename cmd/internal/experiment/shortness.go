package experiment

import (
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

// PathsOf returns those of some checked conditions.
func PathsOf(conditions []string) (paths []string) {
	for _, text := range conditions {
		c, _ := query.ParseCondition(text)
		paths = append(paths, c.Path)
	}
	return paths
}

// Shortness returns the notes by which a run was too short for any of some figures. A cache that
// was still filling is not among them, since that makes a system look worse than it is.
func Shortness(r *results.Run, paths []string) []results.Note {
	return slices.DeleteFunc(slices.Clone(r.Notes), func(n results.Note) bool {
		return !slices.ContainsFunc(paths, func(path string) bool { return bearsOn(n, path) })
	})
}

func bearsOn(n results.Note, path string) bool {
	field, _ := query.Describe(path)
	isOutdated := field.Pattern == "classes.*.outdated_share"
	switch n.Code {
	case notes.SlowChanges:
		return isOutdated
	case notes.LongLifetime:
		return !isOutdated
	case notes.PartOfDay:
		return field.Unit == "money"
	}
	return n.Code == notes.Rhythm || n.Code == notes.LongPeriod
}

// MaxLengthened is the most requests that an experiment lets a run have, where it is the
// experiment and not the user that makes it so long.
const MaxLengthened = 30_000_000

// A Lengthening is a scenario that is long enough for its question.
type Lengthening struct {
	*scenarios.Scenario
	Changes []string
	// Requests is about how many it has, warm-up included.
	Requests float64
}

// CanLengthen reports whether a longer run would answer the same question. It would not if
// the requests are supplied, or an event would be a smaller part of it, or a figure grows with it.
func CanLengthen(s *scenarios.Scenario, paths []string) bool {
	grows := func(path string) bool {
		field, _ := query.Describe(path)
		isState := strings.HasPrefix(field.Pattern, "tiers.*.nodes.*.") &&
			slices.Contains(stateFields, strings.TrimPrefix(field.Pattern, "tiers.*.nodes.*."))
		return (field.Unit == "count" || field.Unit == "bytes") && !isState ||
			strings.HasPrefix(field.Pattern, "series.")
	}
	isSupplied := s.Workload.IsTrace() || s.Workload.IsExternal()
	return !isSupplied && len(s.Nodes.Events) == 0 && !slices.ContainsFunc(paths, grows)
}

// stateFields are the counts of a node that are as it stands, and not sums over the run.
var stateFields = []string{"drives", "cores", "workers", "capacity_bytes", "stored_bytes", "objects"}

// Lengthen applies the longest of the fixes of a run's notes. It returns nil if there is none.
func Lengthen(s *scenarios.Scenario, r *results.Run, short []results.Note) (longest *Lengthening) {
	for _, note := range short {
		changes := notes.Changes(note)
		longer, err := s.With(changes...)
		if err != nil || changes == nil {
			return nil
		}
		requests := float64(r.Requests) / r.DurationS * longer.Workload.Duration.Seconds()
		if longest == nil || requests > longest.Requests {
			longest = &Lengthening{Scenario: longer, Changes: changes, Requests: requests}
		}
	}
	return longest
}
