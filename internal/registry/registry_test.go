package registry

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

func TestNamesAreUniqueWhateverTheirSpelling(t *testing.T) {
	r := &Registry[string]{
		Noun:     "fruit",
		Describe: func(name string) (string, bool) { return name, name != "unripe" },
		Derive:   func(name string) (string, bool) { return name, strings.HasSuffix(name, "berry") },
		BuiltIn:  []string{"apple"},
	}
	testkit.Must(t, r.Register("Pear"))
	for _, refused := range []string{"APPLE", "pear", "", "unripe", "Gooseberry"} {
		if r.Register(refused) == nil {
			t.Errorf("%q was registered", refused)
		}
	}
	for name, want := range map[string]string{"PEAR": "Pear", "Apple": "apple", "Mulberry": "mulberry"} {
		if got, err := r.Lookup(name); got != want || err != nil {
			t.Errorf("%s gives %q, %v", name, got, err)
		}
	}
	if _, err := r.Lookup("paer"); fmt.Sprint(err) != `unknown fruit "paer"; did you mean "Pear"?` {
		t.Error(err)
	}
}
