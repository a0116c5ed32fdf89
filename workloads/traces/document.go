package traces

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
)

var (
	documentStart = regexp.MustCompile(
		`^\s*(\[\s*[{\]]|\{[ \t\r]*\n|\{\s*"log"\s*:\s*\{\s*"(version|entries|creator|pages|browser)")`)
	listStart = regexp.MustCompile(`^[^\n]*?"([Rr]ecords|entries|hits|logEvents)"\s*:\s*\[\s*\{`)
	// listNames are where exports keep their records.
	listNames = []string{
		"records", "Records", "entries", "hits", "logEvents", "events", "data",
		"items", "logs", "results", "value", "requests",
	}
)

// isJSONDocument reports whether a file is an array, is spread over lines, or keeps its
// records in a list, as a HAR file does.
func isJSONDocument(head []byte) bool {
	head = bytes.TrimLeft(head, " \t\r\n")
	if len(head) == 0 || head[0] != '[' && head[0] != '{' {
		return false
	}
	firstLine, rest, _ := bytes.Cut(head, []byte("\n"))
	if documentStart.Match(head) || head[0] == '{' && listStart.Match(firstLine) {
		return true
	}
	return head[0] == '{' && isBlank(bytes.TrimSpace(rest)) && oneList.Match(firstLine)
}

var oneList = regexp.MustCompile(`^\{[^\[]*"(events|data|items|logs|results|value|requests)"\s*:\s*\[\s*\{`)

// maxString is the length from which a string in a document, such as a body in a HAR
// file, is left out.
const maxString = 1 << 16

// jsonRecords streams the objects of a JSON document, each on one line. They are the
// items of an array or of a list with a known name, or else the top-level objects.
type jsonRecords struct {
	in   *bufio.Reader
	line int
	err  error

	depth     int    // of brackets
	listDepth int    // of the list whose items are records; 0 outside one
	inRecord  bool   // whether record is being gathered
	record    []byte // without the white space
	tooLong   bool
	first     int    // the record's line
	name      []byte // the last string
}

func (j *jsonRecords) failure() (number int, err error) { return j.line, j.err }

func (j *jsonRecords) next() (text []byte, number int, ok bool) {
	for j.err == nil {
		c, err := j.in.ReadByte()
		if err != nil {
			j.end(err)
			break
		}
		switch c {
		case '\n':
			j.line++
		case ' ', '\t', '\r':
			continue
		case '"':
			j.readString()
		case '{', '[':
			j.enter(c)
		case '}', ']':
			if j.leave(c) {
				return j.record, j.first, true
			}
		default:
			j.keep(c)
		}
	}
	return nil, j.line, false
}

func (j *jsonRecords) end(err error) {
	if !errors.Is(err, io.EOF) {
		j.err = err
	} else if j.depth > 0 {
		j.err = errTruncated
	}
}

func (j *jsonRecords) keep(text ...byte) {
	if j.inRecord && len(j.record) > maxLine {
		j.tooLong = true // which matters only if it turns out to be a record
	} else if j.inRecord {
		j.record = append(j.record, text...)
	}
}

func (j *jsonRecords) enter(bracket byte) {
	j.depth++
	switch {
	case j.depth > maxNesting:
		j.err = errors.New("the JSON is nested deeper than the limit of 1,000")
	case bracket == '{' && !j.inRecord && j.depth == j.listDepth+1:
		j.inRecord, j.tooLong, j.first, j.record = true, false, j.line, j.record[:0]
	case bracket == '[' && j.listDepth == 0 &&
		(j.depth == 1 || j.depth <= 3 && slices.Contains(listNames, string(j.name)) && j.holdsObjects()):
		j.listDepth, j.inRecord = j.depth, false
	}
	j.keep(bracket)
}

func (j *jsonRecords) holdsObjects() bool {
	ahead, _ := j.in.Peek(256)
	return bytes.HasPrefix(bytes.TrimSpace(ahead), []byte("{"))
}

// leave reports whether the bracket ends a record.
func (j *jsonRecords) leave(bracket byte) bool {
	j.keep(bracket)
	j.depth--
	switch {
	case j.depth < 0:
		j.err = errors.New("the JSON closes a bracket that it has not opened")
	case j.depth < j.listDepth:
		j.listDepth = 0
	case j.inRecord && j.depth == j.listDepth && j.tooLong:
		j.err = errors.New("the record is longer than the limit of 1 MiB")
	case j.inRecord && j.depth == j.listDepth:
		j.inRecord = false
		return true
	}
	return false
}

// readString reads on from an opening quote.
func (j *jsonRecords) readString() {
	j.name = j.name[:0]
	long, escaped := false, false
	for {
		part, err := j.in.ReadSlice('"')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			j.depth++ // so that the end of the file is an error
			j.end(err)
			return
		}
		long = long || len(j.name)+len(part) > maxString
		if !long {
			j.name = append(j.name, part...)
		}
		if err == nil {
			part = part[:len(part)-1]
		}
		backslashes := len(part) - len(bytes.TrimRight(part, `\`))
		escaped = (escaped && backslashes == len(part)) != (backslashes%2 == 1)
		if err == nil && !escaped {
			break
		}
		escaped = escaped && err != nil
	}
	if long {
		j.name = append(j.name[:0], '"')
	}
	j.keep('"')
	j.keep(j.name...)
	j.name = j.name[:len(j.name)-1]
}
