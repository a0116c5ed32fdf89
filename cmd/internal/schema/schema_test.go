package schema

import (
	"regexp"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

func TestReferenceShowsEveryKey(t *testing.T) {
	text, err := scenarios.BuiltIn("reference")
	testkit.Must(t, err)
	for _, section := range Sections() {
		for _, f := range section.Fields {
			if !regexp.MustCompile(`\b`+f.Key+`:`).Match(text) || f.Tag.Get("doc") == "" && !strings.Contains(section.Path, "size") && !strings.Contains(section.Path, "gap") {
				t.Errorf("%s.%s is not shown or not described", section.Path, f.Key)
			}
		}
	}
}
