package cachescape_test

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

const module = "github.com/cachescape/cachescape"

func goTool(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	var complaints strings.Builder
	cmd.Dir, cmd.Stderr = dir, &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, complaints.String())
	}
	return string(out)
}

// layers is the table in docs/architecture.md. Each stands for a folder and all under it.
var layers = []string{
	"internal", "units", "results", "des", "links", "disks", "policies", "topology", "workloads",
	"nodes/internal", "nodes/internal/proxy", "nodes", "scenarios", ".", "examples", "cmd/internal", "cmd/cachescape",
}

// layerOf returns the place in layers of one of our packages, or -1.
func layerOf(path string) int {
	folder := cmp.Or(strings.TrimPrefix(strings.TrimPrefix(path, module), "/"), ".")
	for ; !slices.Contains(layers, folder); folder = filepath.Dir(folder) {
		if !strings.Contains(folder, "/") {
			return -1
		}
	}
	return slices.Index(layers, folder)
}

// mayImport reports whether one of our packages may import a path. Units, which is built on internal
// packages, is the one package outside internal that they may use.
func mayImport(own, imported string) bool {
	if !strings.HasPrefix(imported, module) || imported == module+"/units" {
		return true
	}
	return layerOf(imported) >= 0 && layerOf(imported) <= layerOf(own)
}

// checkImports takes a pattern of packages, and a template for go list that prints what each imports.
func checkImports(t *testing.T, pattern, imports string) {
	t.Helper()
	for line := range strings.Lines(goTool(t, ".", "list", "-tags=full", "-f", "{{.ImportPath}} "+imports, pattern)) {
		paths := strings.Fields(line)
		if layerOf(paths[0]) < 0 {
			t.Errorf("%s has no place in the layout", paths[0])
		}
		for _, imported := range paths[1:] {
			if !mayImport(paths[0], imported) {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}

func TestPackagesImportDownwards(t *testing.T) {
	checkImports(t, "./...", `{{join .Imports " "}}`)
}

func TestTheTestsOfInternalPackagesImportDownwardsToo(t *testing.T) {
	checkImports(t, "./internal/...", `{{join .TestImports " "}} {{join .XTestImports " "}}`)
}

// runElsewhere runs an example as the main package of another module.
func runElsewhere(t *testing.T, example string) string {
	t.Helper()
	here, err := os.Getwd()
	testkit.Must(t, err)
	dir := t.TempDir()
	for _, name := range []string{"examples/" + example + "/main.go", "go.mod", "go.sum"} {
		content, err := os.ReadFile(name)
		testkit.Must(t, err)
		if name == "go.mod" { // the same requirements, so that nothing is downloaded
			renamed := strings.Replace(string(content), module, "example.test/mine", 1)
			content = fmt.Appendf(nil, "%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", renamed, module, here)
		}
		testkit.Must(t, os.WriteFile(filepath.Join(dir, filepath.Base(name)), content, 0o600))
	}
	return goTool(t, dir, "run", ".")
}

func TestAnotherModuleCanAddAPolicyAndARouter(t *testing.T) {
	testkit.Slow(t)
	// Uniform requests hit a cache that holds 30% of the objects 30% of the time.
	const want = "edge/Seattle: 200000 requests, hit ratio 0.3\nedge/Miami: 0 requests, hit ratio 0.0\n"
	if got := runElsewhere(t, "extend"); got != want {
		t.Errorf("the example prints %q", got)
	}
}

func TestAnotherModuleNeedsNoYAML(t *testing.T) {
	testkit.Slow(t)
	// A miss is a round trip of 40 ms, a seek of 10 and a transfer of 80, after any spin-up.
	const want = `photo 1 from archive/Denver in 8.13s
photo 2 from archive/Denver in 130ms
photo 1 from edge/Miami in 0s
photo 3 from archive/Denver in 8.13s
hit ratio 0.25
`
	if got := runElsewhere(t, "embed"); got != want {
		t.Errorf("the example prints\n%s", got)
	}
}
