// Package config decodes YAML into settings structs strictly, and ties every fault
// to a place in the file. It also writes changed structs back.
//
// A field's tags say what it takes: yaml (its key), required, min and max (numbers
// are otherwise at least 0), enum, for (the values of the struct's type key that it
// goes with), file, inherit, replaces and none.
package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/cachescape/cachescape/internal/problem"
)

// Limits on a document, with its aliases expanded.
const (
	MaxBytes  = 2_000_000
	maxNodes  = 500_000
	maxDepth  = 64
	maxFaults = 50
)

// Fault is something wrong at a place. Line is 0 for a value set by a flag.
type Fault struct {
	Source       string
	Line, Column int
	Message      string
}

func (f Fault) String() string {
	if f.Line == 0 {
		return f.Source + ": " + f.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", f.Source, f.Line, f.Column, f.Message)
}

// Faults is all that is wrong with a document, in file order.
type Faults []Fault

func (f Faults) Error() string {
	var lines []string
	for _, fault := range f[:min(len(f), maxFaults)] {
		lines = append(lines, fault.String())
	}
	if len(f) > maxFaults {
		lines = append(lines, fmt.Sprintf("and %d more", len(f)-maxFaults))
	}
	return strings.Join(lines, "\n")
}

// Document is a parsed file.
type Document struct {
	// ResolveFile vets a path in the document and returns the one to open.
	ResolveFile func(path string, fromFlag bool) (string, error)

	name    string
	subject string // what messages call the whole, if it is not a file
	root    *yaml.Node
	flags   map[*yaml.Node]string // the flag that made a node
	places  map[string]*yaml.Node // by path
	heirs   map[string]string     // paths that inherit, and from where
	spoiled map[string]bool       // paths at which a fault has been reported
	faults  Faults
	nodes   int
}

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

func newDocument(name string) *Document {
	return &Document{
		name:    name,
		flags:   map[*yaml.Node]string{},
		places:  map[string]*yaml.Node{},
		heirs:   map[string]string{},
		spoiled: map[string]bool{},
	}
}

// Empty returns a document that has no file. Messages call the whole of it by the subject.
func Empty(name, subject string) *Document {
	d := newDocument(name)
	d.subject, d.root = subject, &yaml.Node{Kind: yaml.MappingNode}
	d.flags[d.root] = name
	return d
}

// Parse reads UTF-8 text.
func Parse(name string, text []byte) (*Document, error) {
	d := newDocument(name)
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(&first)
	if err == nil {
		err = decoder.Decode(&second)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		parts := syntaxError.FindStringSubmatch(err.Error())
		line, _ := strconv.Atoi(parts[1])
		if strings.Contains(parts[2], "cannot start any token") && bytes.Contains(text, []byte("\n\t")) {
			parts[2] += "; YAML is indented with spaces, not tabs"
		}
		d.faults = Faults{{Source: name, Line: max(line, 1), Column: 1, Message: "not valid YAML: " + parts[2]}}
	case len(first.Content) == 0 || isNull(first.Content[0]):
		d.faults = Faults{{Source: name, Line: 1, Column: 1, Message: "the file is empty"}}
	case len(second.Content) > 0 && !isNull(second.Content[0]):
		d.fault(second.Content[0], "", "a second document starts here; a file holds one")
	default:
		d.root = d.expand(first.Content[0], nil, 0)
	}
	return d, d.Err()
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

// expand copies a tree with its aliases and merge keys written out. Blame is the
// outermost alias being expanded.
func (d *Document) expand(n, blame *yaml.Node, depth int) *yaml.Node {
	d.nodes++
	if d.nodes > maxNodes || depth > maxDepth {
		if len(d.faults) == 0 {
			d.fault(cmp.Or(blame, n), "",
				"with its aliases expanded, the document is over the limit of %d values or %d levels",
				maxNodes, maxDepth)
		}
		d.nodes = maxNodes
		return n
	}
	if n.Kind == yaml.AliasNode {
		return d.expand(n.Alias, cmp.Or(blame, n), depth+1)
	}
	out := *n
	out.Anchor, out.Content = "", nil
	var merged []*yaml.Node
	for i := 0; i < len(n.Content) && d.nodes <= maxNodes; i++ {
		if n.Kind == yaml.MappingNode && i%2 == 0 && n.Content[i].Tag == "!!merge" {
			i++
			merged = append(merged, items(d.expand(n.Content[i], blame, depth+1))...)
		} else {
			out.Content = append(out.Content, d.expand(n.Content[i], blame, depth+1))
		}
	}
	d.merge(&out, merged)
	return &out
}

func (d *Document) merge(into *yaml.Node, sources []*yaml.Node) {
	if len(sources) == 0 || len(d.faults) > 0 {
		return
	}
	taken := map[string]bool{}
	for _, source := range append([]*yaml.Node{into}, sources...) {
		if source.Kind != yaml.MappingNode {
			d.fault(source, "", "<< merges mappings only")
			return
		}
		for pair := range slices.Chunk(source.Content, 2) {
			if source != into && !taken[keyName(pair[0].Value)] {
				into.Content = append(into.Content, pair...)
			}
			taken[keyName(pair[0].Value)] = true
		}
	}
}

// items lets one value stand for a list of one.
func items(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

// keyName makes Queue-Limit and queue_limit the same key.
func keyName(key string) string { return strings.ReplaceAll(strings.ToLower(key), "-", "_") }

func (d *Document) fault(n *yaml.Node, path, format string, args ...any) {
	f := Fault{Source: d.name, Line: n.Line, Column: n.Column, Message: fmt.Sprintf(format, args...)}
	if flag, ok := d.flags[n]; ok {
		f.Source, f.Line, f.Column = flag, 0, 0
	}
	d.spoiled[path] = true
	d.faults = append(d.faults, f)
}

// Report places findings. One about a value that could not be decoded is dropped,
// as it would only repeat that.
func (d *Document) Report(findings []problem.Finding) {
	for _, finding := range findings {
		if place, spoiled := d.locate(finding.Path); !spoiled {
			d.fault(place, "\x00", "%s", finding.Message)
		}
	}
}

// locate returns the node at a path, or at the one it inherits from, or else the
// closest one above.
func (d *Document) locate(path string) (place *yaml.Node, spoiled bool) {
	var paths []string
	for prefix := path; prefix != ""; prefix = parent(prefix) {
		paths = append(paths, prefix)
		for heir := parent(prefix); heir != ""; heir = parent(heir) {
			if from, ok := d.heirs[heir]; ok {
				paths = append(paths, from+prefix[len(heir):])
			}
		}
	}
	for _, p := range paths {
		place, spoiled = cmp.Or(place, d.places[p]), spoiled || d.spoiled[p]
	}
	return cmp.Or(place, d.root), spoiled || d.spoiled[""]
}

func parent(path string) string { return path[:max(strings.LastIndexByte(path, '.'), 0)] }

// Spoiled reports whether a fault has been found at or under a path.
func (d *Document) Spoiled(path string) bool {
	for spoiled := range d.spoiled {
		if spoiled == "" || strings.HasPrefix(spoiled+".", path+".") {
			return true
		}
	}
	return false
}

// Keys returns the keys of the mapping at a path, in file order.
func (d *Document) Keys(path string) (keys []string) {
	if n := d.places[path]; n != nil && n.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(n.Content, 2) {
			keys = append(keys, pair[0].Value)
		}
	}
	return keys
}

// Err returns every fault found so far, as [Faults], or nil.
func (d *Document) Err() error {
	if len(d.faults) == 0 {
		return nil
	}
	slices.SortFunc(d.faults, func(a, b Fault) int {
		return cmp.Or(a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Source, b.Source),
			cmp.Compare(a.Message, b.Message))
	})
	d.faults = slices.Compact(d.faults)
	return problem.Input(d.faults)
}

// YAML returns the document as it stands, comments included.
func (d *Document) YAML() string {
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	_ = encoder.Encode(d.root) // a tree that was parsed can be written
	return text.String()
}
