package traces

import (
	"bytes"
	"errors"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

const (
	maxNesting = 1000 // how deep a line's brackets may go
	maxDepth   = 16   // at which fields are looked for
)

var errNotJSON = misshapen{errors.New("not a JSON object")}

func parseObject(line []byte) (gjson.Result, bool) {
	deep := len(line) > maxNesting && bytes.Count(line, []byte("["))+bytes.Count(line, []byte("{")) > maxNesting &&
		nesting(line) > maxNesting
	if len(line) == 0 || line[0] != '{' || deep || !gjson.ValidBytes(line) {
		return gjson.Result{}, false
	}
	return gjson.ParseBytes(line), true
}

// nesting returns how deep brackets go, counting those in strings too.
func nesting(text []byte) (deepest int) {
	depth := 0
	for _, c := range text {
		switch c {
		case '[', '{':
			depth++
			deepest = max(deepest, depth)
		case ']', '}':
			depth = max(depth-1, 0)
		}
	}
	return deepest
}

// scalar returns the text of a value. A list is written as a header that has been sent several times is.
func scalar(value gjson.Result) (text string, ok bool) {
	if value.IsArray() {
		var items []string
		for _, item := range value.Array() {
			if item.Type != gjson.JSON && item.Type != gjson.Null {
				text, _ = scalar(item)
				items = append(items, text)
			}
		}
		return strings.Join(items, ", "), len(items) > 0
	}
	switch value.Type {
	case gjson.String:
		return strings.TrimSpace(value.Str), true
	case gjson.Number, gjson.True, gjson.False:
		return value.Raw, true
	}
	return "", false
}

// asQuery writes an object of parameters as they stand in a URL.
func asQuery(parameters gjson.Result) string {
	var pairs []string
	eachMember(parameters, func(name string, value gjson.Result) {
		pairs = append(pairs, url.QueryEscape(name)+"="+url.QueryEscape(value.String()))
	})
	return strings.Join(pairs, "&")
}

// eachMember calls visit for an object's members, or a list's items by their indexes.
func eachMember(parent gjson.Result, visit func(name string, value gjson.Result)) {
	isList := parent.IsArray()
	parent.ForEach(func(name, value gjson.Result) bool {
		if isList {
			name.Str = strconv.Itoa(int(name.Num))
		}
		visit(name.Str, value)
		return true
	})
}

// isHeaders reports whether a list of that name may be HTTP's headers.
func isHeaders(name string) bool { return strings.HasSuffix(strings.ToLower(name), "headers") }

// eachHeader calls visit for a list's objects that have a name and a value, as in a HAR. Names are
// put in lower case, and a repeated one's different values are joined as HTTP has it.
func eachHeader(list gjson.Result, visit func(name string, value gjson.Result)) {
	var names []string
	values := map[string]string{}
	for _, header := range list.Array() {
		name := strings.ToLower(header.Get("name").Str)
		value, ok := scalar(header.Get("value"))
		switch before, repeated := values[name]; {
		case name == "" || !ok || len(before) > maxString:
			continue
		case !repeated:
			names, values[name] = append(names, name), value
		case value != before:
			values[name] = before + ", " + value
		}
	}
	for _, name := range names {
		visit(name, gjson.Result{Type: gjson.String, Str: values[name]})
	}
}

var indexInPath = regexp.MustCompile(`\.\d+(\.|$)`)

// jsonSheet has a column for each dotted path. Lists other than of headers are entered only if the
// user names an item.
func (d *detector) jsonSheet(sample [][]byte) *sheet {
	s := newSheet(nil)
	var indexed bool
	for _, given := range d.Columns {
		indexed = indexed || indexInPath.MatchString(given)
	}
	var add func(prefix string, parent gjson.Result, depth int)
	add = func(prefix string, parent gjson.Result, depth int) {
		eachMember(parent, func(name string, value gjson.Result) {
			if value.IsObject() && queryNames.MatchString(simplify(name)) && !d.namesWithin(name) {
				s.set(prefix+name, []byte(asQuery(value)))
				return
			}
			if text, ok := scalar(value); ok {
				s.set(prefix+name, []byte(text))
			}
			if value.Type == gjson.JSON && len(s.parents) < maxColumns {
				s.parents[prefix+name] = true
			}
			if value.IsArray() && isHeaders(name) {
				eachHeader(value, func(header string, value gjson.Result) {
					s.set(prefix+name+"."+header, []byte(value.Str))
				})
			}
			if (value.IsObject() || value.IsArray() && indexed) && depth < maxDepth {
				add(prefix+name+".", value, depth+1)
			}
		})
	}
	for _, line := range sample {
		if object, ok := parseObject(line); ok {
			s.startRow()
			add("", object, 1)
		}
	}
	return s
}

// namesWithin reports whether the user has named a member of an object.
func (d *detector) namesWithin(object string) bool {
	for _, given := range d.Columns {
		if strings.Contains(given, object+".") {
			return true
		}
	}
	return false
}

func startsObject(line []byte) bool { return line[0] == '{' }

// json recognises one object a line.
func (d *detector) json(sample [][]byte) (*layout, error) {
	if !d.allows("jsonl", "parquet") || 3*count(sample, startsObject) < len(sample) {
		return nil, nil
	}
	s := d.jsonSheet(sample)
	if s.rows == 0 {
		return nil, errors.New("the lines start as JSON objects do, and none is one")
	}
	fields, err := d.bindPaths(s)
	if err != nil {
		return nil, err
	}
	fields.separator = ','
	mixed := d.envelopes > 0
	l := stateless("jsonl", fields.binding, fields.jsonSplitter(mixed))
	l.fork = func() splitter { return fields.fork().jsonSplitter(mixed) }
	l.suits = func(other [][]byte) bool { return fields.knowsAllOf(d.jsonSheet(other)) }
	return l, nil
}

func (n *namedFields) jsonSplitter(mixed bool) splitter {
	root := &jsonPath{column: -1}
	return func(line []byte, r *row) error {
		n.start()
		if line[0] == '{' && root.scan(line, 0, n) == len(line) {
			return n.finish(r)
		}
		object, ok := parseObject(line)
		if !ok && line[0] != '{' && isMessage(line, mixed) {
			return errOtherLine
		} else if !ok {
			return errNotJSON
		}
		n.start()
		root.read(object, n)
		return n.finish(r)
	}
}

// A jsonPath remembers what a member is, so that a line is read without making its paths.
type jsonPath struct {
	prefix  string // of its own members' paths
	column  int    // -1 if it has no meaning
	enter   bool   // whether anything within it may have one
	headers bool   // whether a list here is of those
	members map[string]*jsonPath

	opening []byte // its name as it is written, with the colon
	// first and next are the members that last came first in it, and after it.
	first, next *jsonPath
}

func (p *jsonPath) read(parent gjson.Result, fields *namedFields) {
	visit := func(name string, value gjson.Result) {
		member := p.members[name]
		if member == nil {
			member = p.learn(name, fields)
		}
		member.take(value, fields)
	}
	eachMember(parent, visit)
	if p.headers && parent.IsArray() {
		eachHeader(parent, visit)
	}
}

func (p *jsonPath) take(value gjson.Result, fields *namedFields) {
	if p.column == int(fieldQuery) && value.IsObject() {
		fields.set(p.column, asQuery(value))
	} else if p.column >= 0 {
		if text, ok := scalar(value); ok {
			fields.set(p.column, text)
		}
	}
	if p.enter && value.Type == gjson.JSON {
		p.read(value, fields)
	}
}

func (p *jsonPath) learn(name string, fields *namedFields) *jsonPath {
	path := p.prefix + name
	member := &jsonPath{prefix: path + ".", column: fields.columnFor(path), headers: isHeaders(name)}
	member.enter = fields.mayHaveWithin(member.prefix)
	if p.members == nil {
		p.members = map[string]*jsonPath{}
	}
	if len(p.members) < 10*maxColumns && !fields.baffled {
		p.members[strings.Clone(name)] = member
	}
	return member
}
