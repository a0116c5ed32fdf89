package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestCombinationsWithoutMeaningAreRefused(t *testing.T) {
	const static = "tiers.edge.cache.static={selector: lr, train: 1s}"
	for reason, changes := range map[string][]string{
		"a static cache picks by popularity alone": {static, "workload.classes.c.max_age=1s"},
		"go by whole objects":                      {static, "tiers.edge.slice=1MB"},
		"slices are what a cache keeps":            {"tiers.shield.slice=1MB"},
		"what is never kept has no lifetime":       {"workload.classes.c={name: c, cacheable: false, max_age: 1s}"},
		"so they need range":                       {"workload.classes.c.bitrate=1MB/s"},
		"every link is shared fairly":              {"network.fairness=max-min", "network.links.0.sharing=fifo"},
		"would always come first":                  {"tiers.edge.timeout=1s", "tiers.edge.first_byte_timeout=2s"},
		`unknown class "d"`:                        {"expect=[classes.d.failed < 1]"},
		`unknown class "e"`:                        {"events=[{at: 1s, crowd: {rate: 1/s, class: e}}]"},
		"must know the order of requests":          {"tiers.edge.cache.policy=belady", "workload.classes.c.range=1MB"},
	} {
		runtest.Refused(t, runtest.Chain, reason, changes...)
	}
}

func TestRanksAndForbiddenResizesAreChecked(t *testing.T) {
	text, err := scenarios.BuiltIn("reference")
	testkit.Must(t, err)
	for change, reason := range map[string]string{
		"tiers.edge.prefetch.rank=3":                                "no variant has place 3; there are 2",
		"tiers.edge.prefetch={type: uploads, rank: 1, variants: 1}": "give variants or rank",
		"tiers.origin.resize.never={small: large}":                  "makes a smaller variant",
		"tiers.origin.resize.never={large: [smal]}":                 `did you mean "small"`,
		"tiers.origin.resize.never={large: small}":                  `"small" is not stored, and cannot be made`,
	} {
		runtest.Refused(t, string(text), reason, change)
	}
}
