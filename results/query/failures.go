package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// MaxFailedShare is the share of failed requests from which the others' latency, or
// a plan that rests on it, no longer counts. It applies to each class's views too.
const MaxFailedShare = 0.01

// IsLatency reports whether a path leads to a time that leaves failed requests out.
func IsLatency(path string) bool {
	field, _ := Describe(path)
	return field.IsLatency
}

// IsPercentile reports whether a path leads to a percentile of latency.
func IsPercentile(path string) bool {
	field, _ := Describe(path)
	return field.IsLatency && field.Quantile > 0
}

// LimitsFailures reports whether a condition is on the run's failed requests. It then
// replaces the usual rule for them.
func LimitsFailures(condition string) bool {
	c, err := ParseCondition(condition)
	return err == nil && (c.Field().Pattern == "failed" || c.Field().Pattern == "failed_share")
}

// A Rule says how many failures a run may have before its figures no longer count. The zero
// value is the usual rule.
type Rule struct {
	// ofRun are the user's own conditions on the run's failures, and ofClasses on a class's.
	ofRun, ofClasses []Condition
	waived           bool // whether the user is known to accept any failures
}

// RuleOf returns the rule that goes with a scenario's conditions.
func RuleOf(conditions []string) (r Rule) {
	for _, text := range conditions {
		c, _ := ParseCondition(text) // a faulty one has no pattern
		switch c.Field().Pattern {
		case "failed", "failed_share":
			r.ofRun = append(r.ofRun, c)
		case "classes.*.failed", "classes.*.failed_views", "classes.*.failed_share":
			r.ofClasses = append(r.ofClasses, c)
		}
	}
	return r
}

func (r Rule) isOwn() bool { return r.waived || len(r.ofRun) > 0 }

// isLenient reports whether the user's own limit is above the usual one. A stricter one shows
// no wish to let a small class fail, and so leaves the rule for classes in force.
func (r Rule) isLenient(run *results.Run) bool {
	isStrict := func(c Condition) bool {
		most := MaxFailedShare
		if c.Field().Pattern == "failed" {
			most *= float64(run.Requests)
		}
		return c.limit <= most && !c.Holds(2*most+1)
	}
	return r.isOwn() && !slices.ContainsFunc(r.ofRun, isStrict)
}

// A loss is the share of some requests, or views, that failed.
type loss struct {
	share float64
	of    string
}

func (l loss) String() string { return human.Share(l.share) + " of " + l.of + " failed" }

// worstClass returns the loss of the class that lost most, among those that the user has no
// condition for and that an item of a path picks. A blank item picks all.
func (r Rule) worstClass(run *results.Run, item string) (worst loss) {
	if r.isLenient(run) {
		return worst
	}
	if len(run.Classes) == 0 {
		return loss{quantity.Ratio(run.FailedViews, run.Views), "the views"}
	}
	for i, class := range run.Classes {
		picks := func(item string) bool { return picksClass(run.Classes, i, item) }
		hasOwn := slices.ContainsFunc(r.ofClasses, func(c Condition) bool { return picks(c.Field().Items[0]) })
		if hasOwn || item != "" && !picks(item) || class.FailedShare <= worst.share {
			continue
		}
		worst = loss{class.FailedShare, "the requests of class " + class.Name}
		if class.Views != class.Requests {
			worst.of = "the views of class " + class.Name
		}
	}
	return worst
}

func picksClass(classes []results.Class, index int, item string) bool {
	item = strings.TrimPrefix(item, "name=")
	if slices.ContainsFunc(classes, func(c results.Class) bool { return strings.EqualFold(c.Name, item) }) {
		return strings.EqualFold(classes[index].Name, item)
	}
	return item == "*" || item == fmt.Sprint(index)
}

// Excess says which failures keep a run from being chosen, and their share. The reason is blank
// if none do. It leaves the user's own conditions to [Test].
func (r Rule) Excess(run *results.Run) (reason string, share float64) {
	worst := r.worstClass(run, "")
	if !r.isOwn() && run.FailedShare >= MaxFailedShare {
		worst = loss{run.FailedShare, "the requests"}
	}
	if worst.share < MaxFailedShare {
		return "", 0
	}
	return worst.String(), worst.share
}

// Judged is a figure as conditions and rankings take it.
type Judged struct {
	// Values count a failed request as slower than any other, if they are percentiles
	// of latency. They may then be infinite.
	Values []float64
	// TooManyFailed is set for any other latency from [MaxFailedShare] up, and for a percentile
	// that hides the failures of a class. Reason then says what failed.
	TooManyFailed bool
	Reason        string
	// FailedShare is of the requests that the figure is about, or of all if that is more.
	FailedShare float64
	// Absent is set if the path names a flow or a link that carried nothing. The value is then 0.
	Absent bool
}

// Judge is [Select] with failed requests taken into account, unless the user has a
// rule of their own for those.
func Judge(run *results.Run, path string, ownRule bool) (Judged, error) {
	return Rule{waived: ownRule}.Judge(run, path)
}

// Judge is [Select] with failed requests taken into account.
func (r Rule) Judge(run *results.Run, path string) (Judged, error) {
	field, _ := Describe(path) // the walk reports any fault
	w := walker{countFailures: field.IsLatency && !r.isOwn()}
	values, err := w.run(run, path)
	judged := Judged{Values: values, FailedShare: max(w.failedShare, run.FailedShare), Absent: w.absent}
	if !field.IsLatency {
		return judged, err
	}
	var worst loss
	switch {
	case field.Quantile > 0:
		worst = r.hiddenFrom(field, run, w.failedShare)
	case w.countFailures && judged.FailedShare >= MaxFailedShare:
		worst = loss{judged.FailedShare, "the requests"}
	default:
		worst = r.worstClass(run, "")
	}
	if worst.share >= MaxFailedShare {
		judged.TooManyFailed, judged.Reason = true, worst.String()
	}
	return judged, err
}

// hiddenFrom returns the failures that a percentile does not show, though it counts the share
// of its own requests that failed as the slowest. That is fair to a class only if the class would
// have such a percentile, and fails about as often as the rest.
func (r Rule) hiddenFrom(field Field, run *results.Run, counted float64) loss {
	item := ""
	if strings.HasPrefix(field.Pattern, "classes.") {
		item = field.Items[0]
	}
	worst := r.worstClass(run, item)
	isShown := !r.isOwn() && counted > 1-field.Quantile
	isFair := worst.share <= 1-field.Quantile && worst.share <= 2*counted
	if counted == 0 || isShown || isFair {
		return loss{}
	}
	return worst
}
