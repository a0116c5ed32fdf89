// Package textfile reads text as people save it and writes files whole or not at all.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/cachescape/cachescape/internal/human"
)

// Decode returns r without a byte-order mark, with UTF-16 and UTF-32 turned into
// UTF-8 and with lone carriage returns, where they end the lines, turned into newlines.
func Decode(r io.Reader) io.Reader {
	in := bufio.NewReaderSize(r, 1<<16)
	head, _ := in.Peek(64)
	if decoder := wideDecoder(head); decoder != nil {
		in = bufio.NewReaderSize(transform.NewReader(in, decoder), 1<<16)
	}
	for mark, _ := in.Peek(3); string(mark) == "\ufeff"; mark, _ = in.Peek(3) {
		_, _ = in.Discard(3)
	}
	head, _ = in.Peek(1 << 16)
	if bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') >= 0 {
		return returnsAsNewlines{in}
	}
	return in
}

func wideDecoder(head []byte) transform.Transformer {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewDecoder()
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM).NewDecoder()
	case bytes.HasPrefix(head, []byte("\xff\xfe")) || alternates(head, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case bytes.HasPrefix(head, []byte("\xfe\xff")) || alternates(head, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return nil
}

// alternates reports whether nearly every pair of bytes is a character at the
// given offset and a zero.
func alternates(head []byte, offset int) bool {
	pairs := 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+offset] != 0 && head[i+1-offset] == 0 {
			pairs++
		}
	}
	return pairs >= 2 && pairs*10 >= len(head)/2*8
}

type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// UTF8 returns text unchanged if it is UTF-8, and otherwise reads it as Windows-1252.
func UTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	decoded, _ := charmap.Windows1252.NewDecoder().Bytes(text)
	return decoded
}

// Clean turns a whole file into UTF-8 with plain newlines.
func Clean(data []byte) []byte {
	text, _ := io.ReadAll(Decode(bytes.NewReader(data))) // these decoders replace bad input
	return bytes.ReplaceAll(UTF8(text), []byte("\r\n"), []byte("\n"))
}

// Read returns the [Clean] text of a file of at most limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Describe(path, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, Describe(path, err)
	}
	if len(data) > int(limit) {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %v", path, human.Bytes(limit))
	}
	return Clean(data), nil
}

// Describe words a file error as "path: cause".
func Describe(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Separator returns the field separator that a line uses most outside quotes, or
// a space if it has none.
func Separator(line []byte) byte {
	var counts [256]int
	quoted := false
	for _, c := range line {
		quoted = quoted != (c == '"')
		if !quoted {
			counts[c]++
		}
	}
	best, most := byte(' '), 0
	for _, c := range []byte("\t;,|") {
		if counts[c] > most {
			best, most = c, counts[c]
		}
	}
	return best
}
