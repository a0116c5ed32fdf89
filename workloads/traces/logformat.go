package traces

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
)

// A template is an nginx log_format or an Apache LogFormat: a start, and then variables,
// each with the text that follows it.
type template struct {
	start      []byte
	variables  []variable
	timeLayout string // for time.Parse, where the format spells its time out
	// A time that is spelled out may be in several variables, with only marks between them.
	timeFirst, timeLast int
	cells               [][]byte
}

// A variable goes by nginx's name for it.
type variable struct {
	name   string
	after  []byte
	spaces int // that its value always holds
}

// templateFields lists the variables that hold each field, best first.
var templateFields = map[field]string{
	fieldKey:  "request request_uri uri document_uri",
	fieldTime: "time_iso8601 msec time_local time", fieldMethod: "request_method",
	fieldStatus: "status first_status", fieldSize: "body_bytes_sent bytes_sent",
	fieldLength:     "sent_http_content_length",
	fieldObjectSize: "sent_http_content_range", fieldHost: "host http_host server_name",
	fieldQuery:  "args query_string",
	fieldClient: "remote_addr realip_remote_addr",
	fieldMaxAge: "sent_http_cache_control upstream_http_cache_control", fieldRange: "http_range",
}

var apacheNames = map[string]string{
	"h": "remote_addr", "a": "remote_addr", "r": "request", "U": "uri", "q": "args",
	"m": "request_method", ">s": "status", "s": "first_status",
	"<s": "first_status", "b": "body_bytes_sent", "B": "body_bytes_sent",
	"O": "bytes_sent", "v": "server_name", "V": "host", "t": "time_local",
}

var (
	directiveForm = regexp.MustCompile(`(?s)^(?:log_format\s+\S+\s+(?:escape=\w+\s+)?|LogFormat\s+)`)
	quotedForm    = regexp.MustCompile(`(?s)^\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")`)
	nginxVariable = regexp.MustCompile(`\$(?:\{(\w+)\}|(\w+))`)
	// apacheDirective has a status condition or a modifier, an argument, a modifier and a letter.
	apacheDirective = regexp.MustCompile(`%([!\d,<>]*)(?:\{([^}]*)\})?([<>]?)(\^t[io]|[a-zA-Z%])`)
	unescape        = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\t`, "\t", `\\`, `\`, "\\\n", "", `\n`, "")
	trailerForm     = regexp.MustCompile(`^\s*(;|[A-Za-z][\w-]*)?\s*$`)
)

// formatString takes a format as it stands in a server's configuration, with or without
// its directive, and returns the text within the quotes.
func formatString(written string) string {
	written = strings.TrimSpace(written)
	rest := directiveForm.ReplaceAllString(written, "")
	var parts []string
	for m := quotedForm.FindStringSubmatch(rest); m != nil; m = quotedForm.FindStringSubmatch(rest) {
		parts = append(parts, m[1]+m[2])
		rest = rest[len(m[0]):]
	}
	// A format that is all quoted fields, such as "$a" "$b", is not in quotes itself.
	ownQuotes := len(parts) > 1 && strings.HasPrefix(written, `"`)
	if len(parts) > 0 && trailerForm.MatchString(rest) && !ownQuotes {
		written = strings.Join(parts, "")
	}
	return unescape.Replace(written)
}

func parseTemplate(written string) (*template, error) {
	text, t := formatString(written), new(template)
	form := nginxVariable
	if len(apacheDirective.FindAllString(text, -1)) > len(nginxVariable.FindAllString(text, -1)) {
		form = apacheDirective
	}
	for at := form.FindStringSubmatchIndex(text); at != nil; at = form.FindStringSubmatchIndex(text) {
		t.addText(text[:at[0]])
		match := form.FindStringSubmatch(text)
		if form == nginxVariable {
			t.addVariable(variable{name: strings.ToLower(match[1] + match[2])})
		} else {
			t.addDirective(strings.Trim(match[1], "!0123456789,")+match[3], match[2], match[4])
		}
		text = text[at[1]:]
	}
	t.addText(strings.TrimRight(text, " "))
	if len(t.variables) == 0 {
		return nil, fmt.Errorf("the log format %s has no $variables as nginx's has, nor %%directives as Apache's has",
			problem.Quote(written))
	}
	return t, nil
}

func (t *template) addText(text string) {
	if last := len(t.variables) - 1; last >= 0 {
		t.variables[last].after = append(t.variables[last].after, text...)
	} else {
		t.start = append(t.start, text...)
	}
}

// addVariable joins one to the last if nothing stands between, as in $host$request_uri.
func (t *template) addVariable(v variable) {
	if v.name == "time_local" {
		v.spaces = 1
	}
	last := len(t.variables) - 1
	if last < 0 || len(t.variables[last].after) > 0 {
		t.variables = append(t.variables, v)
	} else if v.name == "request_uri" || v.name == "uri" {
		t.variables[last].name = v.name
	}
}

var strftime = strings.NewReplacer("%Y", "2006", "%y", "06", "%m", "01", "%d",
	"02", "%e", "_2", "%b", "Jan", "%h", "Jan", "%B", "January",
	"%a", "Mon", "%A", "Monday", "%H", "15", "%I", "03", "%M", "04", "%S", "05", "%p", "PM", "%z", "-0700", "%Z", "MST",
	"%F", "2006-01-02", "%T", "15:04:05", "%R", "15:04", "%D", "01/02/06", "msec_frac", "000", "usec_frac", "000000")

// addToTime reports whether a directive's piece of a time follows the others closely enough to be read with them.
func (t *template) addToTime(argument string) bool {
	last := len(t.variables) - 1
	if t.timeLayout == "" || t.timeLast != last || strings.ContainsAny(argument, "YyFD") {
		return false
	}
	between := string(t.variables[last].after)
	if strings.Trim(between, " .,:T") != "" {
		return false
	}
	t.timeLayout += between + strftime.Replace(argument)
	if between == "" {
		t.variables[last].spaces += strings.Count(argument, " ")
	} else {
		t.timeLast++
	}
	return true
}

func (t *template) addDirective(modifier, argument, letter string) {
	v := variable{name: cmp.Or(apacheNames[modifier+letter], apacheNames[letter], "%"+letter)}
	header := strings.ToLower(strings.ReplaceAll(argument, "-", "_"))
	argument = strings.TrimPrefix(strings.TrimPrefix(argument, "begin:"), "end:")
	switch {
	case letter == "%":
		t.addText("%")
		return
	case letter == "t" && argument == "":
		t.addText("[")
		t.addVariable(v)
		t.addText("]")
		return
	case letter == "t" && slices.Contains([]string{"sec", "msec", "usec", "%s"}, argument):
		v.name = "msec"
	case letter == "t" && t.timeLayout == "" && strings.ContainsAny(argument, "YyFD"):
		v.name, v.spaces, t.timeLayout = "time", strings.Count(argument, " "), strftime.Replace(argument)
		t.timeFirst, t.timeLast = len(t.variables), len(t.variables)
	case letter == "t":
		v.name, v.spaces = "%t", strings.Count(argument, " ")
		if !t.addToTime(argument) && strings.EqualFold(argument, "%z") {
			v.name = "timezone"
		}
	case letter == "T":
		v.name += argument // its unit
	case letter == "i":
		v.name = "http_" + header
	case letter == "o":
		v.name = "sent_http_" + header
	}
	t.addVariable(v)
}

func (t *template) cut(line []byte) bool {
	line, ok := bytes.CutPrefix(line, t.start)
	t.cells = t.cells[:0]
	var fromTime []byte
	for i := 0; ok && i < len(t.variables); i++ {
		v := &t.variables[i]
		end := v.end(line)
		ok = end >= 0
		if !ok {
			break
		}
		t.cells = append(t.cells, line[:end])
		if i == t.timeFirst {
			fromTime = line
		} else if i > t.timeFirst && i <= t.timeLast {
			t.cells[t.timeFirst], t.cells[i] = fromTime[:len(fromTime)-len(line)+end], nil
		}
		line = line[end+len(v.after):]
	}
	return ok
}

// end returns the length of the variable's value at the start of some text, or -1.
func (v *variable) end(text []byte) int {
	from := 0
	for range v.spaces {
		from += bytes.IndexByte(text[from:], ' ') + 1
	}
	if len(v.after) == 0 {
		return len(text)
	}
	for {
		i := bytes.Index(text[from:], v.after)
		if i < 0 {
			return -1
		}
		i += from
		inList := v.after[0] == ' ' &&
			(continuesList(text, i) || bytes.HasPrefix(text[i:], []byte(" : ")) || i > 1 && string(text[i-2:i]) == " :")
		inRequest := v.after[0] == ' ' && v.name == "request" && isRequestLine(text) &&
			bytes.Count(text[:i], []byte(" ")) < 2
		if !inList && !inRequest && (v.after[0] != '"' || !isEscaped(text, i)) {
			return i
		}
		from = i + 1
	}
}

// logFormat reads lines by the user's own format.
func (d *detector) logFormat(sample [][]byte) (*layout, error) {
	t, err := parseTemplate(d.LogFormat)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, v := range t.variables {
		names = append(names, v.name)
	}
	s := newSheet(names)
	for _, line := range sample {
		if t.cut(line) {
			s.addRow(t.cells)
		}
	}
	if 2*count(sample, dockerTimestamp.Match) > len(sample) &&
		(s.rows == 0 || !s.columns[0].mostly(isDated) || !strings.HasPrefix(names[0], "time")) {
		return d.within(d.prefixEnvelope(dockerTimestamp, sample), sample)
	}
	mixed := d.envelopes > 0
	others := count(sample, func(line []byte) bool { return isMessage(line, mixed) })
	if s.rows == 0 || 3*s.rows < len(sample)-others {
		return nil, ambiguity{
			fmt.Errorf("%s does not match --log-format (in a scenario, log_format)",
				problem.Quote(string(textfile.UTF8(sample[0])))),
		}
	}
	b, err := d.bindTemplate(s)
	if err != nil {
		return nil, err
	}
	if b.labels[fieldTime] == "time" {
		b.timeLayout = t.timeLayout
	}
	return forkable("log-format", b, func() splitter {
		own, last := *t, max(b.lastIndex(), t.timeLast)
		own.cells = nil
		return func(line []byte, r *row) error {
			if own.cut(line) || len(own.cells) > last { // what follows the fields that count may be cut short
				return b.fill(r, own.cells)
			}
			if isMessage(line, mixed) {
				return errOtherLine
			}
			return misshapen{errors.New("the line does not match the log format")}
		}
	}), nil
}

func (d *detector) bindTemplate(s *sheet) (*binding, error) {
	d.numbered = true
	b := d.newBinder(s)
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	for f, names := range templateFields {
		for name := range strings.FieldsSeq(names) {
			if c := s.byName[name]; c != nil {
				b.settle(f, c)
			}
		}
	}
	if b.chosen[fieldKey] == nil {
		return nil, ambiguity{
			errors.New(
				"the log format has no request or URI; name the variable that has the key with --columns key=NAME"),
		}
	}
	if status := b.chosen[fieldStatus]; status != nil && !status.atLeast(0.5, isStatus) {
		return nil, ambiguity{
			fmt.Errorf("by --log-format the status would be %s, so the format is not this file's",
				problem.Quote(shorten(status.example(), 40))),
		}
	}
	b.chooseByName(fieldForwarded, func(c *column) bool { return b.standsBehind(c, b.chosen[fieldClient]) })
	return b.binding(), nil
}
