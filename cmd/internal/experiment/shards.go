package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/results"
)

// Shard is every Count-th run of a sweep, starting at the Index-th, from 1.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads I/N.
func ParseShard(text string) (s Shard, err error) {
	_, err = fmt.Sscanf(text+"\n", "%d/%d\n", &s.Index, &s.Count)
	if err != nil || !s.valid() {
		return s, problem.Inputf("--shard %s: write I/N, with I from 1 to N and N at most %d", text, maxRuns)
	}
	return s, nil
}

func (s Shard) valid() bool { return s.Index >= 1 && s.Index <= s.Count && s.Count <= maxRuns }

// Has reports whether a run, by its index from 0, is the shard's.
func (s Shard) Has(run int) bool { return run%s.Count == s.Index-1 }

// A receipt is what a finished shard leaves in its folder. That of an experiment other than a
// sweep has its kind and its part of the result, and one run, whose key stands for the whole.
type receipt struct {
	Schema   int             `json:"schema"`
	Shard    Shard           `json:"shard"`
	Sweep    manifest        `json:"sweep"`
	Failures map[int]string  `json:"failures"` // by run
	Kind     string          `json:"kind,omitempty"`
	Part     json.RawMessage `json:"part,omitempty"`

	path string
}

// RunShard does one shard into a folder, for [Merge], and returns its runs' failures.
func (s *Sweep) RunShard(ctx context.Context, shard Shard, folder string, pool Pool) (failures []string, err error) {
	outcomes, err := s.runShard(ctx, shard, folder, pool)
	if err != nil {
		return nil, err
	}
	r := receipt{Schema: results.Schema, Shard: shard, Sweep: s.manifest, Failures: map[int]string{}}
	for i, o := range outcomes {
		if o.failure != "" {
			r.Failures[i] = o.failure
			failures = append(failures, o.failure)
		}
	}
	return failures, r.save(folder)
}

func (r *receipt) save(folder string) error {
	return saveJSON(filepath.Join(folder, fmt.Sprintf("shard-%d-of-%d.json", r.Shard.Index, r.Shard.Count)), r)
}

// SavePart leaves a shard's part of a result for [Merge]. The key is the same in every shard.
func SavePart[T any](folder string, shard Shard, kind, key string, part *T) (err error) {
	r := receipt{Schema: results.Schema, Shard: shard, Kind: kind, Sweep: manifest{Runs: []string{key}}}
	r.Part, err = json.Marshal(part)
	if err != nil {
		return err
	}
	return r.save(folder)
}

// Merged is a whole set of shards: a sweep's summary, or another kind of experiment's parts.
type Merged struct {
	Sweep    *Summary
	Kind     string
	receipts []*receipt
}

// Parts returns each shard's, in order. They must pass a test of being whole.
func Parts[T any](m *Merged, isWhole func(*T) bool) (parts []*T, err error) {
	for _, r := range m.receipts {
		part := new(T)
		if err := json.Unmarshal(r.Part, part); err != nil || !isWhole(part) {
			return nil, problem.Inputf("%s: damaged; run shard %d/%d again", r.path, r.Shard.Index, r.Shard.Count)
		}
		parts = append(parts, part)
	}
	return parts, nil
}

func receiptsIn(folder string) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if ok, _ := filepath.Match("shard-*-of-*.json", entry.Name()); ok {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths, err
}

func readReceipt(path string) (*receipt, error) {
	r := &receipt{path: path}
	data, err := textfile.Read(path, 64<<20)
	if err != nil {
		return nil, problem.Input(err)
	}
	if err := json.Unmarshal(data, r); err != nil {
		return nil, problem.Inputf("%s: not a shard's receipt: %w", path, err)
	}
	runs := len(r.Sweep.Seeds)
	for _, axis := range r.Sweep.Axes {
		runs = min(runs*len(axis.Values), maxRuns+1)
	}
	if r.Kind != "" {
		runs = 1
	}
	if r.Schema > results.Schema {
		return nil, problem.Inputf("%s: schema %d needs a newer cachescape", path, r.Schema)
	}
	if !r.Shard.valid() || runs == 0 || runs != len(r.Sweep.Runs) {
		return nil, problem.Inputf("%s: not a shard's receipt: its parts do not add up", path)
	}
	return r, nil
}

func (r *receipt) sameSweep(other *receipt) bool {
	return r.Shard.Count == other.Shard.Count && slices.Equal(r.Sweep.Runs, other.Sweep.Runs) &&
		reflect.DeepEqual(r.Sweep.Figures, other.Sweep.Figures)
}

// Merge sums up the shards found in one or more folders.
func Merge(folders []string) (*Merged, error) {
	var receipts []*receipt
	for _, folder := range folders {
		paths, err := receiptsIn(folder)
		if err != nil {
			return nil, problem.Input(textfile.Describe(folder, err))
		}
		if len(paths) == 0 {
			return nil, problem.Inputf("%s: no finished shard is here; --shard I/N --out makes one", folder)
		}
		for _, path := range paths {
			r, err := readReceipt(path)
			if err != nil {
				return nil, err
			}
			receipts = append(receipts, r)
		}
	}
	byIndex, err := completeSet(receipts)
	if err != nil {
		return nil, err
	}
	m := &Merged{Kind: byIndex[0].Kind, receipts: byIndex}
	if m.Kind == "" {
		m.Sweep, err = mergeSweep(byIndex)
	}
	return m, err
}

func mergeSweep(byIndex []*receipt) (_ *Summary, err error) {
	sweep := &byIndex[0].Sweep
	outcomes := make([]outcome, len(sweep.Runs))
	for i, hash := range sweep.Runs {
		r := byIndex[i%len(byIndex)]
		outcomes[i].failure = r.Failures[i]
		if outcomes[i].failure != "" {
			continue
		}
		run, ok := loadRun(filepath.Dir(r.path), hash)
		if !ok {
			return nil, problem.Inputf("%s: missing or damaged; run shard %d/%d again",
				runPath(filepath.Dir(r.path), hash), r.Shard.Index, r.Shard.Count)
		}
		outcomes[i], err = outcomeOf(run, sweep.Figures)
		if err != nil {
			return nil, err
		}
	}
	return sweep.summarize(outcomes), nil
}

// completeSet orders the receipts of the sweep that most of them belong to, and names
// those that belong to another and those that are missing.
func completeSet(receipts []*receipt) ([]*receipt, error) {
	agreeing := func(r *receipt) (n int) {
		for _, other := range receipts {
			if r.Sweep.Runs[0] == other.Sweep.Runs[0] && r.Shard.Count == other.Shard.Count {
				n++
			}
		}
		return n
	}
	main := slices.MaxFunc(receipts, func(a, b *receipt) int { return cmp.Compare(agreeing(a), agreeing(b)) })
	byIndex := make([]*receipt, main.Shard.Count)
	var faults, missing []string
	for _, r := range receipts {
		if main.sameSweep(r) {
			byIndex[r.Shard.Index-1] = r
		} else {
			faults = append(faults,
				fmt.Sprintf("%s: a foreign shard: its scenario, grid, trace, "+
					"shard count or program differs from that of %s", r.path, main.path))
		}
	}
	for i, r := range byIndex {
		if r == nil {
			missing = append(missing, fmt.Sprintf("%d/%d", i+1, len(byIndex)))
		}
	}
	if len(missing) > 0 {
		faults = append(faults, "missing shards: "+strings.Join(missing, ", "))
	}
	if len(faults) > 0 {
		return nil, problem.Inputf("%s", strings.Join(faults, "\n"))
	}
	return byIndex, nil
}
