package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/reproduce"
	"github.com/cachescape/cachescape/internal/human"
)

// ClaimsTable has a row for each of one paper's claims.
func ClaimsTable(r *reproduce.Result, paper string) *Table {
	t := newTable("<"+paper, "<kind", "published", "simulated", "within", "<holds")
	for _, row := range r.Rows {
		cells := []string{
			row.Claim, row.Kind, human.Number(row.Published), human.Number(row.Simulated),
			human.Number(row.Tolerance), yesNo(row.Holds, "yes", "MISS"),
		}
		if row.Ordering {
			cells[2], cells[3], cells[4] = "true", yesNo(row.Holds, "true", "false"), ""
		}
		if row.Detail != "" {
			cells[5] += "  (" + row.Detail + ")"
		}
		if row.Paper == paper {
			t.add(cells...)
		}
	}
	return t
}

// Papers returns those that a result covers.
func Papers(r *reproduce.Result) (papers []string) {
	for _, row := range r.Rows {
		papers = append(papers, row.Paper)
	}
	return slices.Compact(papers)
}

// ClaimsFindings counts the rows that hold.
func ClaimsFindings(r *reproduce.Result) (found []string) {
	count := func(paper, kind string) string {
		holding, all := 0, 0
		for _, row := range r.Rows {
			if row.Kind == kind && (paper == row.Paper || paper == "all") {
				all++
				if row.Holds {
					holding++
				}
			}
		}
		return fmt.Sprintf("%d of %d %s", holding, all, kind)
	}
	papers := Papers(r)
	if len(papers) > 1 {
		papers = append(papers, "all")
	}
	for _, paper := range papers {
		found = append(found,
			fmt.Sprintf("%s: %s and %s rows hold.", paper, count(paper, "fitted"), count(paper, "predicted")))
	}
	return append(found, "A fitted row was tuned to, and shows only that the workload resembles the paper's.")
}

// Claims is the terminal's view of a reproduction.
func Claims(r *reproduce.Result) (out string) {
	for _, paper := range Papers(r) {
		out += ClaimsTable(r, paper).String() + "\n"
	}
	return out + strings.Join(ClaimsFindings(r), "\n") + "\n"
}
