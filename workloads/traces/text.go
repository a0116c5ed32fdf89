package traces

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/cachescape/cachescape/internal/problem"
)

const (
	sampleLines = 500
	sampleBytes = maxLine // past which long lines make a shorter sample
	// A sample of fewer lines is read as an earlier file was, if it can be.
	smallSample    = 200
	maxJoinedLines = 100 // that a quoted cell may run over
	maxRepeats     = 1_000_000
)

// textDecoder reads any format that has a request a line.
type textDecoder struct {
	interpreter
	name     string
	lines    lineSource
	ahead    []numberedLine // read, but not decoded yet
	line     int            // the number of the last
	layout   *layout
	split    splitter
	row      row
	started  bool // whether any line has had content
	hadUnits bool
	rows     int // that were requests, or skipped as such

	chunks *chunkedLines // the lines, once they are read ahead
	helped []Record      // decoded by a helper, and not yet passed on

	// A row may stand for several requests.
	repeated Record
	repeats  uint64
	step     uint64 // between their keys
}

type numberedLine struct {
	text   []byte
	number int
}

// newTextDecoder returns nil for a file with nothing in it.
func newTextDecoder(p *pass, name string, lines lineSource) (*textDecoder, error) {
	d := &textDecoder{interpreter: newInterpreter(p), name: name, lines: lines}
	var sample [][]byte
	for size := 0; len(sample) < sampleLines && (size < sampleBytes || len(sample) < 3); {
		text, number, ok := lines.next()
		if !ok {
			break
		}
		if !isBlank(text) || len(sample) > 0 && size < sampleBytes/4 { // a blank line may be within a quoted cell
			d.ahead = append(d.ahead, numberedLine{bytes.Clone(text), number})
			size += len(text) + 1
		}
		if !isBlank(text) {
			sample = append(sample, trimLine(d.ahead[len(d.ahead)-1].text))
		}
	}
	if err := d.sourceError(); err != nil || len(sample) == 0 {
		return nil, err
	}
	var err error
	d.layout, err = p.layoutOf(sample)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, d.ahead[0].number, unreadable{err})
	}
	if err := d.learn(sample, d.layout); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	d.split = d.layout.open()
	return d, nil
}

// trimLine drops the spaces round a line, and the mark that joining files leaves.
func trimLine(line []byte) []byte {
	if n := len(line); n > 0 && line[0] > ' ' && line[0] < 0x80 && line[n-1] > ' ' {
		return line
	}
	return bytes.Trim(bytes.TrimPrefix(line, []byte("\ufeff")), " \r\x1a")
}

func isBlank(line []byte) bool {
	if len(line) > 0 && (isDigit(line[0]) || line[0] >= 'A' && line[0] <= '{') {
		return false
	}
	return len(bytes.TrimLeft(bytes.TrimPrefix(line, []byte("\ufeff")), " \t\r\x1a,;|\"")) == 0
}

func (d *textDecoder) sourceError() error {
	if number, err := d.lines.failure(); err != nil {
		return fmt.Errorf("%s:%d: %w", d.name, number, err)
	}
	return nil
}

func (d *textDecoder) nextLine() (line []byte, ok bool) {
	if len(d.ahead) > 0 {
		line, d.line, d.ahead = d.ahead[0].text, d.ahead[0].number, d.ahead[1:]
		return line, true
	}
	line, d.line, ok = d.lines.next()
	return line, ok
}

// linesLeft counts those with content, up to a limit. It may overwrite the last line.
func (d *textDecoder) linesLeft(limit int) (left int) {
	for i := 0; left < limit; i++ {
		if i == len(d.ahead) {
			text, number, ok := d.lines.next()
			for ok && isBlank(text) {
				text, number, ok = d.lines.next()
			}
			if !ok {
				break
			}
			d.ahead = append(d.ahead, numberedLine{bytes.Clone(text), number})
		}
		if !isBlank(d.ahead[i].text) {
			left++
		}
	}
	return left
}

func (d *textDecoder) decode(batch []Record) (n int, err error) {
	d.getHelp()
	for n < len(batch) {
		if len(d.helped) > 0 {
			copied := copy(batch[n:], d.helped)
			d.helped, n = d.helped[copied:], n+copied
			continue
		}
		if d.repeats > 0 {
			d.repeats--
			d.repeated.Photo += d.step
			batch[n] = d.repeated
			n++
			continue
		}
		if d.takeHelp() {
			continue
		}
		line, ok := d.nextLine()
		if !ok {
			return n, d.sourceError()
		}
		if isBlank(line) {
			continue
		}
		number := d.line
		line = trimLine(line)
		reason, err := d.readLine(line, &batch[n])
		if err != nil {
			reason, err = d.excuse(line, number, err)
			if err != nil {
				return 0, err
			}
		} else if reason == "" {
			n++
		}
		d.started = true
		if reason != "" {
			d.skipped[reason]++
		}
	}
	return n, nil
}

// readLine fills a record, or returns the reason to skip the line.
func (d *textDecoder) readLine(line []byte, record *Record) (skip string, err error) {
	err = d.splitRow(line)
	if err != nil {
		return "", err
	}
	skip, err = d.interpret(&d.row, record)
	if err != nil {
		return "", err
	}
	d.rows++
	d.decoded++
	if skip != "" {
		if d.row.separator != 0 && d.rows == 1 && isUnits(line) {
			return "units", nil
		}
		return skip, nil
	}
	if d.example == "" {
		d.example = shorten(d.key, 80)
	}
	if d.row.fields[fieldRepeats] != nil || d.row.fields[fieldBlocks] != nil {
		return d.repeat(record)
	}
	if d.mayBeTotal(&d.row) && d.linesLeft(1) == 0 {
		return "footer", nil
	}
	return "", nil
}

// repeat readies the further requests of a row that has a count, or a run of blocks.
func (d *textDecoder) repeat(record *Record) (skip string, err error) {
	if err := d.ungroup(&d.row, fieldRepeats); err != nil {
		return "", err
	}
	text := d.row.fields[fieldRepeats]
	d.step = 0
	if blocks := d.row.fields[fieldBlocks]; blocks != nil {
		text, d.step = blocks, 1
	}
	times, ok := parseWhole(text)
	switch {
	case absent(text):
		return "", nil
	case !ok || times > maxRepeats:
		err = fmt.Errorf("%s is not a count of up to a million", problem.Quote(string(text)))
		return "", d.row.blame(fieldRepeats, err)
	case times == 0:
		return "a count of 0", nil
	}
	d.repeated, d.repeats = *record, times-1
	return "", nil
}

var (
	totalForm = regexp.MustCompile(`(?i)^(grand |sub)?(total|totals|sum|summe|gesamt):?$`)
	// totalRowForm has such a word for its first cell with any text.
	totalRowForm = regexp.MustCompile(`(?i)^[\s",;|]*(grand |sub)?(total|totals|sum|summe|gesamt)\b`)
)

// mayBeTotal is about the row that was last interpreted.
func (in *interpreter) mayBeTotal(r *row) bool {
	return r.separator != 0 && len(in.key) <= len("grand total:") && isTotal(in.key)
}

func isTotal(key []byte) bool {
	first := key[0] | 0x20 // in lower case
	return (first == 't' || first == 's' || first == 'g') && !isDigit(key[len(key)-1]) && totalForm.Match(key)
}

// isUnits reports whether a table's first row has no number, as a row of units or of dashes has not.
func isUnits(line []byte) bool { return !slices.ContainsFunc(line, isDigit) }

// maxFooterLines is how many lines at a file's end may be something else.
const maxFooterLines = 3

// excuse returns the reason under which to count a line that could not be read, or an
// error if reading has to stop.
func (d *textDecoder) excuse(line []byte, number int, cause error) (reason string, err error) {
	isTable := d.layout.separator != 0 && d.layout.format != "jsonl"
	odd := errors.As(cause, new(misshapen))
	switch {
	case errors.Is(cause, errNoRequest):
		return "", nil
	case errors.Is(cause, errOtherLine):
		return errOtherLine.Error(), nil
	case errors.As(cause, new(fatal)):
		return "", fmt.Errorf("%s:%d: %w", d.name, number, cause)
	case !d.started && odd && !bytes.ContainsAny(line, "\"{[/"):
		return "title", nil
	case isTable && d.rows == 0 && !d.hadUnits && isUnits(line):
		d.hadUnits = true
		return "units", nil
	case isTable && isUnits(line) && newDetector(&d.Options).headerScore(headerNames(line)) > 1:
		return "", fmt.Errorf("%s:%d: this is another header than the first; put the rows after it in a file of "+
			"their own, and name both", d.name, number)
	case isTable && totalRowForm.Match(line):
		return "footer", nil
	case odd && d.rows > 0 && d.linesLeft(maxFooterLines) < cmp.Or(min(d.rows/3, maxFooterLines), 1):
		d.noteFooter(fmt.Sprintf("%s:%d: %v", d.name, number, cause))
		return "footer", nil
	}
	return reasonMalformed, d.noteMalformed(d.name, number, cause)
}

// splitRow splits a line, with as many more as a quoted field runs over.
func (d *textDecoder) splitRow(line []byte) error {
	for joined := 0; ; joined++ {
		err := d.split(line, &d.row)
		if err == nil || !errors.Is(err, errUnfinished) {
			return err
		}
		line = slices.Clone(line)
		more, ok := d.nextLine()
		if !ok || joined == maxJoinedLines || len(line) > maxLine {
			return fatal{err}
		}
		line = append(append(line, '\n'), more...)
	}
}
