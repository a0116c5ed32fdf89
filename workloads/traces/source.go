package traces

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Source is a trace that can be opened: its files and how to read them.
type Source struct {
	options  Options
	paths    []string
	copies   map[string]string // of the paths that can be read only once
	removers []func()
}

// Expand returns the files that paths and glob patterns name.
func Expand(patterns []string) ([]string, error) {
	var paths []string
	for _, pattern := range patterns {
		info, err := os.Stat(pattern)
		if err == nil && info.IsDir() {
			return nil, problem.Inputf("%s: is a folder; name its files, as in %s", pattern, filepath.Join(pattern, "*"))
		}
		if err == nil || pattern == Stdin {
			paths = append(paths, pattern)
			continue
		}
		matches, _ := filepath.Glob(pattern)
		if len(matches) == 0 {
			return nil, problem.Input(textfile.Describe(pattern, err))
		}
		paths = append(paths, matches...)
	}
	return paths, nil
}

// NewSource checks the options and finds the files.
func NewSource(patterns []string, options Options) (*Source, error) {
	if findings := problem.Collect(options.Check); len(findings) > 0 {
		return nil, problem.Input(errors.New(findings[0].Message))
	}
	paths, err := Expand(patterns)
	return &Source{options: options, paths: paths}, err
}

// Name returns the files as a message names them.
func (s *Source) Name() string {
	if len(s.paths) > 3 {
		return displayName(s.paths[0]) + " and the other files"
	}
	var shown []string
	for _, path := range s.paths {
		shown = append(shown, displayName(path))
	}
	return strings.Join(shown, ", ")
}

func displayName(path string) string {
	if path == Stdin {
		return "standard input"
	}
	return path
}

// Spool copies pipes to temporary files, so that the source can be read again.
// [Source.Close] removes them.
func (s *Source) Spool(ctx context.Context) error {
	s.copies = map[string]string{}
	for _, path := range s.paths {
		if info, err := os.Stat(path); path != Stdin && err == nil && info.Mode().IsRegular() {
			continue
		}
		in, err := s.open(ctx, path)
		if err != nil {
			return err
		}
		out, err := os.CreateTemp("", "cachescape-trace-")
		if err == nil {
			s.copies[path], s.removers = out.Name(), append(s.removers, textfile.Temporary(out.Name()))
			_, err = io.Copy(out, in)
			err = errors.Join(err, out.Close())
		}
		if _ = in.Close(); err != nil {
			return err
		}
	}
	return nil
}

// Close removes what [Source.Spool] made.
func (s *Source) Close() {
	for _, remove := range s.removers {
		remove()
	}
}

func (s *Source) open(ctx context.Context, path string) (io.ReadCloser, error) {
	file := os.Stdin
	if spooled, ok := s.copies[path]; ok {
		path = spooled
	}
	if path != Stdin {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, problem.Input(textfile.Describe(path, err))
		}
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file, nil
	}
	// A read from a pipe can block for ever, so it happens behind one that can be closed.
	out, in := io.Pipe()
	stop := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		_, err := io.Copy(in, file)
		in.CloseWithError(errors.Join(err, file.Close()))
	}()
	return out, nil
}

// decompress returns the content of r, whichever way it is packed, and what frees the decoder.
func decompress(r io.Reader) (content io.Reader, release func(), err error) {
	in := bufio.NewReader(r)
	head, _ := in.Peek(10)
	content, release = in, func() {}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b\x08")):
		content, err = gzip.NewReader(in)
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")) || bytes.HasPrefix(head, []byte("\x50\x2a\x4d\x18")):
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(in, zstd.WithDecoderMaxWindow(1<<31)); err == nil {
			content, release = decoder, decoder.Close
		}
	case bytes.HasPrefix(head, []byte("BZh")) && (len(head) < 10 || string(head[4:]) == "1AY&SY" || head[4] == 0x17):
		content = bzip2.NewReader(in)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xfd7zXZ")):
		err = errors.New("zip, xlsx and xz files cannot be read; unpack it or save it as CSV")
	}
	return &archive{Reader: content}, release, err
}

var errTruncated = errors.New("the file is cut short")

// archive keeps its first error, so that no buffer above it can lose one, and
// tells a truncated stream from the end of a short read.
type archive struct {
	io.Reader
	err error
}

func (a *archive) Read(p []byte) (n int, err error) {
	if a.err == nil {
		if n, a.err = a.Reader.Read(p); errors.Is(a.err, io.ErrUnexpectedEOF) {
			a.err = errTruncated
		}
	}
	return n, a.err
}
