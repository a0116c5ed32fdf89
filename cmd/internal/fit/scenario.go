package fit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/cachescape/cachescape/cmd/internal/starter"
	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/internal/twin"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
)

// The files that a fit makes.
const (
	modelFile    = "model.json"
	scenarioFile = "scenario.yaml"
)

// scenarioText returns the scenario with the twin for its workload.
func (f *fitter) scenarioText() (string, error) {
	text := f.starterText()
	if f.into != nil {
		text = f.into.YAML()
	}
	d, err := config.Parse(scenarioFile, []byte(text))
	if err != nil {
		return "", err
	}
	d.Keep("workload", "type", "classes")
	changes, err := f.rebasedFiles()
	for _, change := range slices.Concat(f.workloadChanges(), changes) {
		config.Set[scenarios.Scenario](d, change, "fit")
	}
	return d.YAML(), errors.Join(err, d.Err())
}

func (f *fitter) starterText() string {
	system := starter.System{Bytes: f.extent.Bytes,
		Rate: units.Rate(float64(f.extent.Requests) / f.extent.Length.Seconds())}
	for _, a := range f.model.Audiences {
		system.Clients += int64(a.Clients)
	}
	if len(f.model.Audiences) == 0 {
		system.Clients = 3000 // enough that last miles are not shared
	}
	for i, name := range f.source.sites.names {
		system.Sites = append(system.Sites,
			starter.Site{Name: name, Share: f.model.SiteShares()[i], Known: f.source.sites.known[i]})
	}
	return `# The workload is a twin of a trace. The sites, caches and disks are guesses to edit.
# To play the trace itself through them, add --trace FILE to the command.
version: 1
name: twin

workload:
  type: fitted

` + system.YAML()
}

// flow writes text, or a list of it, as YAML on one line.
func flow[T string | []string](value T) string {
	text, _ := json.Marshal(value) // JSON is YAML
	return string(text)
}

func (f *fitter) workloadChanges() []string {
	changes := []string{"workload.type=fitted", "workload.model=" + modelFile}
	if f.into != nil { // which may have had it from its file
		changes = append(changes, "name="+flow(f.into.Name))
	}
	if f.into != nil && f.into.Scale != 1 { // a scale shrinks a twin, and not a trace
		changes = append(changes, "workload.growth="+strconv.FormatFloat(1/float64(f.into.Scale), 'f', -1, 64))
	}
	if names := f.source.sites.names; len(names) > 0 {
		changes = append(changes, "workload.sites="+flow(names))
	}
	for i := 0; f.source.classSource != fromScenario && i < len(f.model.Classes); i++ {
		index := slices.Index(f.source.modelClasses(), f.model.Classes[i])
		match := f.model.Classes[i : i+1]
		if f.source.classSource == fromFileTypes {
			match = usualClasses[index].Match
		}
		class := "name: " + flow(f.source.Classes[index])
		if len(match) > 0 {
			class += ", match: " + flow(match)
		}
		changes = append(changes, fmt.Sprintf("workload.classes.%d={%s}", i, class))
	}
	return changes
}

// rebasedFiles returns the changes by which the new scenario finds the old one's imports.
func (f *fitter) rebasedFiles() (changes []string, err error) {
	if f.into == nil {
		return nil, nil
	}
	folder, err := filepath.Abs(f.Folder)
	if err != nil {
		return nil, err
	}
	n := &f.into.Network
	for _, file := range [][2]string{{"graphml", n.GraphML}, {"round_trips", n.RoundTrips},
		{"positions", n.Positions}} {
		if file[1] == "" {
			continue
		}
		path, err := filepath.Abs(file[1])
		if err != nil {
			return nil, err
		}
		if relative, err := filepath.Rel(folder, path); err == nil {
			path = relative
		}
		changes = append(changes, "network."+file[0]+"="+flow(path))
	}
	return changes, nil
}

// replace writes a scenario. One that was there may have been edited, so it is kept under another
// name, which is returned.
func replace(path, text string) (kept string, err error) {
	old, err := os.ReadFile(path)
	for n := 1; err == nil && string(old) != text && kept == ""; n++ {
		name := filepath.Join(filepath.Dir(path), fmt.Sprintf("scenario.%d.yaml", n))
		if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) {
			kept = name
		} else if err != nil {
			return "", err
		}
	}
	if kept != "" {
		if err := textfile.WriteBytes(kept, old); err != nil {
			return "", err
		}
	}
	return kept, textfile.WriteBytes(path, []byte(text))
}

// extentOf goes by a model, since the trace's objects were only sampled.
func extentOf(m *twin.Model) Extent {
	var objects, bytes float64
	for i := range m.Cohorts {
		objects += m.Cohorts[i].Objects
		bytes += m.Cohorts[i].Objects * m.Cohorts[i].Bytes.Mean()
	}
	return Extent{Requests: m.Requests, Objects: int64(objects), Bytes: units.Bytes(min(bytes, 1e18)),
		Length: m.Length()}
}
