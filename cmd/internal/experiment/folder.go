package experiment

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads/traces"
)

// inputFiles returns the files that a scenario reads, none of which may be a pipe.
func inputFiles(s *scenarios.Scenario) ([]string, error) {
	paths, err := traces.Expand(s.Files())
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return nil, problem.Inputf("%s: a pipe cannot feed several runs; save it to a file first", path)
		}
	}
	return paths, err
}

// fileHashes remembers the hashes of files, by path.
type fileHashes map[string][]byte

// ofRun hashes all that a result depends on: the scenario, the seed, the contents of
// the files that it reads, and this program.
func (f fileHashes) ofRun(ctx context.Context, s *scenarios.Scenario, seed uint64) (string, error) {
	paths, err := inputFiles(s)
	if err != nil {
		return "", err
	}
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, _ = fmt.Fprintf(hash, "%d %q %q", seed, s.Name, s.YAML())
	for _, path := range append(paths, program) {
		if f[path] == nil {
			f[path], err = hashFile(ctx, path)
			if err != nil {
				return "", err
			}
		}
		hash.Write(f[path])
	}
	return hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

func hashFile(ctx context.Context, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, problem.Input(textfile.Describe(path, err))
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hash.Sum(nil), cmp.Or(ctx.Err(), err)
}

func runPath(folder, hash string) string {
	return filepath.Join(folder, "runs", filepath.Base(hash)+".json")
}

// loadRun reports false for a run that is not there whole.
func loadRun(folder, hash string) (*results.Run, bool) {
	if folder == "" {
		return nil, false
	}
	r := new(results.Run)
	data, err := os.ReadFile(runPath(folder, hash))
	isWhole := err == nil && json.Unmarshal(data, r) == nil && r.Schema == results.Schema
	Upgrade(r)
	return r, isWhole
}

func saveRun(folder, hash string, r *results.Run) error { return saveJSON(runPath(folder, hash), r) }

func saveJSON[T any](path string, value *T) error {
	return textfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}
