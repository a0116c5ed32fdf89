package traces

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/cachescape/cachescape/internal/textfile"
)

// maxLayers is how many compressions and archives a trace may be within.
const maxLayers = 5

// A stream is the content of a file, or of an archive's member. A member's name is only
// ever shown, never opened.
type stream struct {
	*bufio.Reader
	name     string
	found    bool     // in a folder or an archive, where it may be something other than a trace
	layers   int      // that it has come out of
	file     *os.File // if it is the whole of one, which can be read at any place
	releases []func()
}

func newStream(name string, content io.Reader) *stream {
	s := &stream{Reader: bufio.NewReader(&steadyErrors{Reader: content}), name: name}
	s.file, _ = content.(*os.File)
	return s
}

func (s *stream) release() {
	for _, release := range slices.Backward(s.releases) {
		release()
	}
	s.releases = nil
}

func (s *stream) startsWith(magic ...string) bool {
	return slices.ContainsFunc(magic, func(m string) bool {
		head, _ := s.Peek(len(m))
		return string(head) == m
	})
}

func (s *stream) isBzip2() bool {
	head, _ := s.Peek(10)
	return s.startsWith("BZh") && (len(head) < 10 || string(head[4:]) == "1AY&SY" || head[4] == 0x17)
}

func (s *stream) isZip() bool { return s.startsWith("PK\x03\x04", "PK\x05\x06") }

func (s *stream) isTar() bool {
	const magicAt = 257
	head, _ := s.Peek(magicAt + 6)
	return len(head) == magicAt+6 && (string(head[magicAt:]) == "ustar\x00" || string(head[magicAt:]) == "ustar ") &&
		bytes.IndexByte(head, 0) >= 0
}

// decompress takes off every compression that the stream is within.
func (s *stream) decompress() error {
	for {
		if s.layers > maxLayers {
			return fmt.Errorf("%s: compressions and archives are nested deeper than the limit of %d", s.name, maxLayers)
		}
		var content io.Reader
		var err error
		switch {
		case s.startsWith("\x1f\x8b\x08"):
			content, err = gzip.NewReader(s.Reader)
		case s.startsWith("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"):
			var decoder *zstd.Decoder
			decoder, err = zstd.NewReader(s.Reader, zstd.WithDecoderMaxWindow(1<<31))
			if err == nil {
				content = decoder
				s.releases = append(s.releases, decoder.Close)
			}
		case s.startsWith("\xfd7zXZ\x00"):
			content, err = xz.NewReader(s.Reader)
		case s.isBzip2():
			content = bzip2.NewReader(s.Reader)
		default:
			return nil
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, asTruncation(err))
		}
		s.Reader, s.file = bufio.NewReader(&steadyErrors{Reader: content}), nil
		s.layers++
	}
}

// seekable returns the stream as a file, which may mean copying it to a temporary one.
func (s *stream) seekable() (file *os.File, size int64, err error) {
	if s.file == nil {
		var remove func()
		s.file, remove, err = copyToTemporary(s.Reader)
		if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", s.name, err)
		}
		s.releases = append(s.releases, remove)
	}
	info, err := s.file.Stat()
	if err != nil {
		return nil, 0, textfile.Describe(s.name, err)
	}
	return s.file, info.Size(), nil
}

// A memberVisitor is given each file of an archive.
type memberVisitor func(name string, content io.Reader) error

// counted counts the bytes that are read.
type counted struct {
	io.Reader
	bytes int
}

func (c *counted) Read(p []byte) (n int, err error) {
	n, err = c.Reader.Read(p)
	c.bytes += n
	return n, err
}

func (s *stream) eachInTar(visit memberVisitor) error {
	const endMark = 512 // the least that follows the last member of a whole archive
	in := &counted{Reader: s.Reader}
	for archive := tar.NewReader(in); ; {
		_, _ = io.Copy(io.Discard, archive) // Next reports any error
		before := in.bytes
		member, err := archive.Next()
		if errors.Is(err, io.EOF) && in.bytes-before >= endMark {
			_, err = io.Copy(io.Discard, in)
			if err == nil { // to the checksum of any compression
				return nil
			}
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return fmt.Errorf("%s: %w", s.name, asTruncation(err))
		}
		if member.FileInfo().Mode().IsRegular() {
			if err := visit(member.Name, archive); err != nil {
				return err
			}
		}
	}
}

func (s *stream) eachInZip(visit memberVisitor) error {
	file, size, err := s.seekable()
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fmt.Errorf("%s: the zip file is damaged or cut short", s.name)
	}
	marksOffice := func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "content.xml" }
	if slices.ContainsFunc(archive.File, marksOffice) {
		return unreadable{fmt.Errorf("%s: a spreadsheet cannot be read; save it as CSV", s.name)}
	}
	for _, member := range archive.File {
		if strings.HasSuffix(member.Name, "/") || !member.Mode().IsRegular() {
			continue
		}
		content, err := member.Open()
		if member.Flags&1 != 0 {
			err = errors.New("it is encrypted; unpack it first")
		}
		if err != nil {
			return fmt.Errorf("%s: %s: %w", s.name, shorten([]byte(member.Name), 200), err)
		}
		err = visit(member.Name, content)
		err = errors.Join(err, content.Close())
		if err != nil {
			return err
		}
	}
	return nil
}

var errTruncated = errors.New("the file is cut short")

func asTruncation(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errTruncated
	}
	return err
}

// steadyErrors keeps a reader's first error, so that no buffer above it can lose one, and
// tells a truncated stream from the end of a short read.
type steadyErrors struct {
	io.Reader
	err error
}

func (a *steadyErrors) Read(p []byte) (n int, err error) {
	if a.err == nil {
		n, a.err = a.Reader.Read(p)
		if errors.Is(a.err, io.ErrUnexpectedEOF) {
			a.err = errTruncated
		}
	}
	return n, a.err
}
