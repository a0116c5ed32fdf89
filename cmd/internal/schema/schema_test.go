package schema

import (
	"encoding/json"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

var update = flag.Bool("update", false, "rewrite descriptions.json")

// fieldComments returns the comment on each struct field of a package, by the name that
// nameOf gives it.
func fieldComments(t *testing.T, importPath string) map[string]string {
	t.Helper()
	folder := strings.Replace(importPath, "github.com/cachescape/cachescape", "../../..", 1)
	paths, err := filepath.Glob(folder + "/*.go")
	testkit.Must(t, err)
	comments := map[string]string{}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		testkit.Must(t, err)
		owner := ""
		for node := range ast.Preorder(file) {
			if spec, isType := node.(*ast.TypeSpec); isType {
				owner = file.Name.Name + "." + spec.Name.Name
			}
			if field, isField := node.(*ast.Field); isField && field.Tag != nil && len(field.Names) == 1 {
				comments[owner+"."+field.Names[0].Name] = strings.Join(strings.Fields(field.Doc.Text()), " ")
			}
		}
	}
	return comments
}

func TestDescriptionsAreTheFieldsComments(t *testing.T) {
	want, comments := map[string]string{}, map[string]string{}
	for _, section := range Sections() {
		for _, f := range section.Fields {
			if _, read := comments[nameOf(f)]; !read {
				maps.Copy(comments, fieldComments(t, f.Owner.PkgPath()))
			}
			want[nameOf(f)] = comments[nameOf(f)]
		}
	}
	if *update {
		text, err := json.MarshalIndent(want, "", "  ")
		testkit.Must(t, err)
		testkit.Must(t, os.WriteFile("descriptions.json", append(text, '\n'), 0o600))
	} else if !maps.Equal(descriptions(), want) {
		t.Error("descriptions.json is out of date; run go generate ./cmd/cachescape")
	}
}

func TestReferenceShowsEveryKey(t *testing.T) {
	text, err := scenarios.BuiltIn("reference")
	testkit.Must(t, err)
	for _, section := range Sections() {
		for _, f := range section.Fields {
			needsProgram := nameOf(f) == "admission.Settings.Filter"
			shown := needsProgram || regexp.MustCompile(`\b`+f.Key+`:`).Match(text)
			ofDistribution := strings.HasPrefix(nameOf(f), "units.") // the manual has a section on them
			if !shown || Description(f) == "" && !ofDistribution {
				t.Errorf("%s.%s is not shown or not described", section.Path, f.Key)
			}
		}
	}
}
