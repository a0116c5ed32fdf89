package traces

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
)

// A badCell is the error of a cell that cannot be read as its field.
type badCell struct {
	error
	field field
	text  string
}

func (b badCell) Unwrap() error { return b.error }

// blame says which cell an error is about.
func (r *row) blame(f field, err error) error {
	return badCell{err, f, shorten(r.fields[f], 80)}
}

// unreadCells counts, for each field, the cells that could not be read.
type unreadCells [fieldCount]results.Unread

func (u *unreadCells) add(f field, text string) {
	if u[f].Count == 0 {
		u[f].Example = text
	}
	u[f].Count++
}

// passOver counts a cell that a request can do without. A helper leaves its line to the decoder.
func (in *interpreter) passOver(r *row, f field) error {
	if in.unread == nil {
		return errUnknown
	}
	in.unread.add(f, shorten(r.fields[f], 80))
	return nil
}

func (u *unreadCells) result() map[string]results.Unread {
	var all map[string]results.Unread
	for f, cells := range u {
		if cells.Count == 0 {
			continue
		}
		if all == nil {
			all = map[string]results.Unread{}
		}
		all[fieldNames[f]] = cells
	}
	return all
}

// dispensable says what becomes of a request whose cell cannot be read. Any other field makes
// its line malformed.
var dispensable = []struct {
	field   field
	outcome string
}{
	{fieldRange, "are taken to have no range"},
	{fieldMaxAge, "are taken to have no lifetime"},
	{fieldCacheable, "are taken to be cacheable"},
	{fieldCacheStatus, "are left out of the observed hit ratio"},
	{fieldResponseTime, "are left out of the observed times"},
}

func (a *account) unreadWarnings() (found []string) {
	for _, d := range dispensable {
		if cells := a.unread[d.field]; cells.Count > 0 {
			found = append(found, fmt.Sprintf("%s of the requests have a %s that cannot be read, such as %s, and %s",
				human.Count(cells.Count), fieldNames[d.field], problem.Quote(cells.Example), d.outcome))
		}
	}
	return found
}

// checkUnread refuses a column that changes a run's results, if most of its cells are something else.
func (a *account) checkUnread(name string) error {
	for _, f := range []field{fieldRange, fieldMaxAge, fieldCacheable} {
		if cells := a.unread[f]; 2*cells.Count >= a.requests {
			return problem.Inputf("%s: %d of %d requests have a %s that cannot be read, such as %s; "+
				"if %s is not that, say --columns %[4]s=none (in a scenario, columns)",
				name, cells.Count, a.requests, fieldNames[f], problem.Quote(cells.Example),
				a.joined("; ", func(l *layout) string { return l.source(f) }))
		}
	}
	return nil
}

// unused lists the columns that have no meaning in any file that has them.
func (a *account) unused() (all []string) {
	for _, l := range a.used {
		for _, label := range l.unused {
			isUsed := slices.ContainsFunc(a.used, func(other *layout) bool {
				return slices.Contains(other.labels[:], label) && !strings.HasPrefix(label, "column ")
			})
			if !isUsed && !slices.Contains(all, label) {
				all = append(all, label)
			}
		}
	}
	return all
}
