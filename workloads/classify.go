package workloads

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/results"
)

// restName is the class of a trace's requests that fit no other.
const restName = "other"

// A classifier puts a trace's requests in classes. Where the scenario lists none, they are
// the values of the trace's column class.
type classifier struct {
	classes  []ClassSettings
	patterns [][]pattern // by class
	rest     uint8       // the last class without patterns, or one past the classes
	// learning is set while values of the column may become classes.
	learning  bool
	byColumn  map[string]uint8 // the first class that a value names or matches
	hasColumn bool
	counts    [maxClasses + 1]int64 // in the first reading
}

const (
	unmatched       = 255
	maxColumnValues = 10_000 // whose classes are remembered
)

func newClassifier(classes []ClassSettings) *classifier {
	c := &classifier{classes: classes, learning: len(classes) == 0, byColumn: map[string]uint8{}}
	c.rest = maxClasses
	for i, class := range classes {
		var patterns []pattern
		for _, text := range class.Match {
			patterns = append(patterns, newPattern(text))
		}
		c.patterns = append(c.patterns, patterns)
		if len(patterns) == 0 {
			c.rest = uint8(i)
		}
	}
	return c
}

// classify changes nothing where there is no column, so many may then call it at once.
func (c *classifier) classify(key, column []byte) uint8 {
	class := uint8(unmatched)
	if column != nil {
		c.hasColumn = true
		class = c.ofColumn(column)
	}
	var lower []byte
	if len(c.patterns) > 0 {
		lower = appendLower(make([]byte, 0, 256), key)
	}
	bare, _, _ := bytes.Cut(lower, []byte("?"))
	for i, patterns := range c.patterns[:min(int(class), len(c.patterns))] {
		if slices.ContainsFunc(patterns, func(p pattern) bool { return p.matchesKey(lower, bare) }) {
			return uint8(i)
		}
	}
	if class == unmatched {
		return c.rest
	}
	return class
}

func (c *classifier) ofColumn(cell []byte) uint8 {
	if class, known := c.byColumn[string(cell)]; known {
		return class
	}
	name, lower := string(textfile.UTF8(cell)), appendLower(nil, cell)
	class := uint8(unmatched)
	matchesCell := func(p pattern) bool { return p.matches(lower) }
	for i := range slices.Backward(c.classes) {
		matches := i < len(c.patterns) && slices.ContainsFunc(c.patterns[i], matchesCell)
		if matches || strings.EqualFold(c.classes[i].Name, name) {
			class = uint8(i)
		}
	}
	if class == unmatched && c.learning && len(c.classes) < maxClasses && name != "" && name != "-" {
		class = uint8(len(c.classes))
		c.classes = append(c.classes, ClassSettings{Name: name})
	}
	if len(c.byColumn) < maxColumnValues {
		c.byColumn[string(cell)] = class
	}
	return class
}

// settle follows the first reading. It returns all the classes, and names any that are empty.
func (c *classifier) settle() (classes []ClassSettings, warnings []results.Note, err error) {
	c.learning = false
	var open []string
	for _, class := range c.classes {
		if len(class.Match) == 0 {
			open = append(open, class.Name)
		}
	}
	if len(open) > 1 && !c.hasColumn {
		return nil, nil, fmt.Errorf("nothing tells the classes %s apart; give all but one a match, "+
			"or name the trace's column with --columns class=NAME", problem.FirstFew(open, 4))
	}
	if empty := c.emptyClasses(); len(empty) > 0 {
		warnings = append(warnings, notes.New(notes.EmptyClass, "",
			"no request of the trace is in some classes: %s; check their match", problem.FirstFew(empty, 4)))
	}
	return c.withRest(), warnings, nil
}

func (c *classifier) emptyClasses() (names []string) {
	for i, class := range c.classes {
		if c.counts[i] == 0 {
			names = append(names, class.Name)
		}
	}
	return names
}

// withRest returns the classes, and one more if any request fitted none.
func (c *classifier) withRest() []ClassSettings {
	if len(c.classes) == 0 || c.counts[maxClasses] == 0 {
		return c.classes
	}
	name := restName
	for slices.ContainsFunc(c.classes, func(class ClassSettings) bool { return strings.EqualFold(class.Name, name) }) {
		name += "s"
	}
	return append(slices.Clip(c.classes), ClassSettings{Name: name})
}

// A pattern is text in lower case, in which a star stands for anything, slashes included.
type pattern struct {
	parts     [][]byte // between the stars
	withQuery bool
}

func newPattern(text string) pattern {
	return pattern{bytes.Split(appendLower(nil, []byte(text)), []byte("*")), strings.Contains(text, "?")}
}

// matchesKey tries a key's path, and the path with its host. It takes the key with its query,
// which counts only if the pattern has a question mark, and without.
func (p pattern) matchesKey(key, bare []byte) bool {
	if !p.withQuery {
		key = bare
	}
	if matched := p.matches(key); matched || len(p.parts[0]) == 0 { // a leading star takes any host
		return matched
	}
	path := bytes.IndexByte(key, '/')
	return path > 0 && p.matches(key[path:])
}

func (p pattern) matches(text []byte) bool {
	text, ok := bytes.CutPrefix(text, p.parts[0])
	last := len(p.parts) - 1
	if last == 0 {
		return ok && len(text) == 0
	}
	for i := 1; ok && i < last; i++ {
		_, text, ok = bytes.Cut(text, p.parts[i])
	}
	return ok && bytes.HasSuffix(text, p.parts[last])
}

// appendLower changes only ASCII letters, and so takes any encoding.
func appendLower(out, text []byte) []byte {
	for _, letter := range text {
		if 'A' <= letter && letter <= 'Z' {
			letter += 'a' - 'A'
		}
		out = append(out, letter)
	}
	return out
}
