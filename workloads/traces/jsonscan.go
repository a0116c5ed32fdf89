package traces

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/tidwall/gjson"
)

// These functions read a line of JSON in one pass, without copying it, where all of its names have
// come before. Each takes the index at which something starts and returns the one after its end,
// or giveUp, which leaves the line to the library.
const giveUp = -1

// scan reads an object. Members mostly come in the same order in every line.
func (p *jsonPath) scan(line []byte, i int, fields *namedFields) int {
	i = skipSpace(line, i+1)
	if i < len(line) && line[i] == '}' {
		return i + 1
	}
	for expected := &p.first; ; {
		member := *expected
		if member == nil || !bytes.HasPrefix(line[i:], member.opening) {
			member = p.memberAt(line, i)
			if member == nil {
				return giveUp
			}
			*expected = member
		}
		i = member.scanValue(line, skipSpace(line, i+len(member.opening)), fields)
		if i == giveUp {
			return giveUp
		}
		i = skipSpace(line, i)
		switch {
		case i < len(line) && line[i] == ',':
			i, expected = skipSpace(line, i+1), &member.next
		case i < len(line) && line[i] == '}':
			return i + 1
		default:
			return giveUp
		}
	}
}

// memberAt returns nil for a new name, or one that is not written plainly with its colon.
func (p *jsonPath) memberAt(line []byte, i int) *jsonPath {
	if i == len(line) || line[i] != '"' {
		return nil
	}
	end, escaped := endOfString(line, i)
	if end == giveUp || escaped || end == len(line) || line[end] != ':' {
		return nil
	}
	member := p.members[string(line[i+1:end-1])]
	if member != nil && member.opening == nil {
		member.opening = bytes.Clone(line[i : end+1])
	}
	return member
}

func (p *jsonPath) scanValue(line []byte, i int, fields *namedFields) int {
	switch {
	case i == len(line):
		return giveUp
	case line[i] == '"':
		end, escaped := endOfString(line, i)
		if end != giveUp && p.column >= 0 && escaped {
			p.take(gjson.ParseBytes(line[i:end]), fields)
		} else if end != giveUp && p.column >= 0 {
			fields.cells[p.column] = trimCell(line[i+1 : end-1])
			if fields.cells[p.column] == nil { // which would stand for no such member
				fields.cells[p.column] = empty
			}
		}
		return end
	case line[i] == '{' && p.enter:
		return p.scan(line, i, fields)
	}
	end := endOfValue(line, i, 0)
	switch {
	case end == giveUp || p.column < 0 && !p.enter:
		return end
	case line[i] == '[' || line[i] == '{':
		p.take(gjson.ParseBytes(line[i:end]), fields)
	case p.column >= 0 && line[i] != 'n':
		fields.cells[p.column] = line[i:end]
	}
	return end
}

func skipSpace(line []byte, i int) int {
	for i < len(line) && line[i] <= ' ' && (line[i] == ' ' || line[i] == '\t') {
		i++
	}
	return i
}

// endOfString also reports whether the string has an escape.
func endOfString(line []byte, i int) (end int, escaped bool) {
	for i++; ; {
		i = nextSpecial(line, i)
		switch {
		case i < len(line) && line[i] == '"':
			return i + 1, escaped
		case i+1 >= len(line) || line[i] != '\\':
			return giveUp, false
		case bytes.IndexByte([]byte(`"\/bfnrt`), line[i+1]) >= 0:
			i += 2
		case line[i+1] == 'u' && i+6 <= len(line) && len(bytes.Trim(line[i+2:i+6], "0123456789abcdefABCDEF")) == 0:
			i += 6
		default:
			return giveUp, false
		}
		escaped = true
	}
}

// nextSpecial finds a quote, a backslash or a control character, looking at eight bytes at once.
func nextSpecial(line []byte, i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(line); i += 8 {
		word := binary.LittleEndian.Uint64(line[i:])
		quotes, backslashes := word^('"'*ones), word^('\\'*ones) // which are 0 where one is
		// An ASCII byte's high bit is set by the borrow where it is under what is taken from it.
		found := ((quotes - ones) | (backslashes - ones) | (word - ' '*ones)) &^ word & highs
		if found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(line) && line[i] >= ' ' && line[i] != '"' && line[i] != '\\' {
		i++
	}
	return i
}

func endOfValue(line []byte, i, depth int) int {
	if i == len(line) || depth > maxDepth {
		return giveUp
	}
	switch line[i] {
	case '"':
		end, _ := endOfString(line, i)
		return end
	case '{':
		return endOfContainer(line, i, '}', depth)
	case '[':
		return endOfContainer(line, i, ']', depth)
	case 't', 'f', 'n':
		for _, word := range [...]string{"true", "false", "null"} {
			if bytes.HasPrefix(line[i:], []byte(word)) {
				return i + len(word)
			}
		}
	}
	return endOfNumber(line, i)
}

func endOfContainer(line []byte, i int, closing byte, depth int) int {
	i = skipSpace(line, i+1)
	for more := i < len(line) && line[i] != closing; more; {
		if closing == '}' {
			i = endOfName(line, i)
		}
		if i != giveUp {
			i = endOfValue(line, skipSpace(line, i), depth+1)
		}
		if i == giveUp {
			return giveUp
		}
		i = skipSpace(line, i)
		more = i < len(line) && line[i] == ','
		if more {
			i = skipSpace(line, i+1)
		}
	}
	if i == len(line) || line[i] != closing {
		return giveUp
	}
	return i + 1
}

// endOfName takes in the colon.
func endOfName(line []byte, i int) int {
	if i == len(line) || line[i] != '"' {
		return giveUp
	}
	end, _ := endOfString(line, i)
	if end == giveUp || end == len(line) || line[end] != ':' {
		return giveUp
	}
	return end + 1
}

func endOfNumber(line []byte, i int) int {
	if line[i] == '-' {
		i++
	}
	end := endOfDigits(line, i)
	if end == giveUp || line[i] == '0' && end > i+1 {
		return giveUp
	}
	if end < len(line) && line[end] == '.' {
		end = endOfDigits(line, end+1)
	}
	if end == giveUp || end+1 >= len(line) || line[end]|0x20 != 'e' {
		return end
	}
	if line[end+1] == '+' || line[end+1] == '-' {
		end++
	}
	return endOfDigits(line, end+1)
}

// endOfDigits needs at least one.
func endOfDigits(line []byte, start int) int {
	i := start
	for i < len(line) && isDigit(line[i]) {
		i++
	}
	if i == start {
		return giveUp
	}
	return i
}
