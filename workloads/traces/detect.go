package traces

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
)

// A format is a way of laying out lines, whoever wrote them. See [vendor] for the rest.
type format struct {
	name, summary string
	aliases       []string
}

const oracleGeneral = "oracleGeneral"

var formats = []format{
	{"w3c", "logs with a #Fields line", nil},
	{"jsonl", "JSON: one object a line, or an array of them", []string{"json"}},
	{"combined", "Combined Log Format, from Apache, nginx or Varnish", []string{"nginx", "apache", "varnish"}},
	{"common", "Common Log Format", []string{"clf"}},
	{"access", "any other access log, with its fields in any order", nil},
	{"logfmt", "name=value pairs, or LTSV's name:value", []string{"ltsv"}},
	{"tsv", "tab-separated", nil},
	{"csv", "separated by commas, semicolons, bars or spaces", nil},
	{"parquet", "Apache Parquet", nil},
	{"keys", "one key a line, as in the LIRS traces", []string{"lirs"}},
	{oracleGeneral, "libCacheSim's 24-byte binary records", []string{"oracle"}},
}

func allFormats() []format {
	all := slices.Clone(formats)
	for _, v := range vendors {
		if v.summary != "" {
			all = append(all, format{v.name, v.summary, v.aliases})
		}
	}
	return all
}

// Formats yields each format's name and summary.
func Formats(yield func(name, summary string) bool) {
	for _, f := range allFormats() {
		if !yield(f.name, f.summary) {
			return
		}
	}
}

// formatNamed returns a format's own name for any that it goes by.
func formatNamed(name string) (string, error) {
	var valid []string
	for _, f := range allFormats() {
		if strings.EqualFold(f.name, name) ||
			slices.ContainsFunc(f.aliases, func(alias string) bool { return strings.EqualFold(alias, name) }) {
			return f.name, nil
		}
		valid = append(valid, f.name)
	}
	return "", problem.Unknown("trace format", name, valid)
}

// A detector finds the layout that explains a sample of lines.
type detector struct {
	*Options
	forced        string // a format's own name, or blank
	envelopes     int    // that have been taken off the lines
	stamped       bool   // whether one of those has a time
	numbered      bool   // whether the columns have numbers
	unheadedTable bool   // whether they are those of an access log that is a table
}

func newDetector(o *Options) *detector {
	forced, _ := formatNamed(o.Format)
	return &detector{Options: o, forced: forced}
}

// A recogniser returns nil and no error for lines that are not of its kind. An error
// means that they are, and cannot be read for certain.
type recogniser func(d *detector, sample [][]byte) (*layout, error)

// detect tries the kinds from the one that says most about itself to the one that says least.
func (d *detector) detect(sample [][]byte) (*layout, error) {
	if d.forced != "keys" && isBinary(sample) {
		return nil, errBinary
	}
	kinds := []recogniser{
		(*detector).prefixed, (*detector).wrapped, (*detector).w3c, (*detector).json,
		(*detector).headed, (*detector).timestamped,
		(*detector).resaved, (*detector).vendorTable, (*detector).pairs, (*detector).unheaded,
		(*detector).accessLog, (*detector).numberedTable, (*detector).keys,
	}
	if d.LogFormat != "" {
		kinds = []recogniser{(*detector).prefixed, (*detector).wrapped, (*detector).logFormat}
	}
	for _, recognise := range kinds {
		own := *d
		if l, err := recognise(&own, sample); l != nil || err != nil {
			return l, err
		}
	}
	return nil, errors.New(d.whyUnreadable(sample))
}

var errBinary = errors.New("this is a binary file: neither text, Parquet nor an oracleGeneral trace")

// isBinary allows for a few lines with control characters, which a crash or an odd request leaves in a log.
func isBinary(sample [][]byte) bool {
	isControl := func(c byte) bool { return c < '\t' || c > '\r' && c < '\x1a' }
	return 3*count(sample, func(line []byte) bool { return slices.ContainsFunc(line, isControl) }) > len(sample)
}

// allows reports whether the user has left the way open to any of some formats. A vendor
// whose columns have names may come in any format that has names.
func (d *detector) allows(names ...string) bool {
	if d.forced == "" || slices.Contains(names, d.forced) {
		return true
	}
	hasNames := slices.ContainsFunc(names, func(name string) bool {
		return slices.Contains([]string{"w3c", "jsonl", "csv"}, name)
	})
	return hasNames &&
		slices.ContainsFunc(vendors, func(v *vendor) bool { return v.name == d.forced && v.markers != "" })
}

// hasNumbers reports whether the user has given the key by number.
func (d *detector) hasNumbers() bool {
	_, err := strconv.Atoi(d.given(fieldKey))
	return err == nil
}

// given returns what the user has said of a field's column, or is blank.
func (o *Options) given(f field) string {
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if strings.EqualFold(name, fieldNames[f]) {
			return o.Columns[name]
		}
	}
	return ""
}

// count returns how many lines pass a test.
func count(sample [][]byte, test func([]byte) bool) (passed int) {
	for _, line := range sample {
		if test(line) {
			passed++
		}
	}
	return passed
}

// keys takes a file for a list of keys unless it looks like prose, a table or binary data.
func (d *detector) keys(sample [][]byte) (*layout, error) {
	binary := count(sample, func(line []byte) bool {
		return bytes.ContainsFunc(line, func(r rune) bool { return r < '\t' })
	})
	doubtful := count(sample, func(line []byte) bool { return bytes.ContainsAny(line, " \t,;|<{") })
	if d.forced != "keys" &&
		(d.forced != "" || binary > 0 || doubtful*3 >= len(sample) || len(d.Columns) > 0 || d.envelopes > 0) {
		return nil, nil
	}
	b := &binding{columns: []boundColumn{{fieldKey, 0}}}
	b.labels[fieldKey] = "the whole line"
	return forkable("keys", b, func() splitter {
		cells := make([][]byte, 1)
		return func(line []byte, r *row) error {
			cells[0] = bytes.TrimSpace(line)
			if string(cells[0]) == "*" { // the LIRS traces' marker
				return errNoRequest
			}
			return b.fill(r, cells)
		}
	}), nil
}

func (d *detector) whyUnreadable(sample [][]byte) string {
	first := problem.Quote(string(textfile.UTF8(sample[0])))
	switch separator, _ := commonSeparator(sample); {
	case bytes.IndexByte(sample[0], 0) >= 0:
		return errBinary.Error()
	case d.forced != "":
		return fmt.Sprintf("%s does not start a trace in the format %s", first, d.Format)
	case separator != ' ' || count(sample, func(line []byte) bool { return isDigit(line[0]) })*2 > len(sample):
		return fmt.Sprintf("no column of %s is named as the key, and the values do not show it; say which is which, "+
			"by name or number, "+
			"as in --columns time=1,key=2,size=3 (in a scenario, columns)", first)
	}
	return fmt.Sprintf("%s does not start a trace in any known format; give the server's own with --log-format, "+
		"or number the columns as in --columns time=1,key=2,size=3", first)
}
