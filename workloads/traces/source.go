package traces

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Source is a trace that can be opened: its files and how to read them.
type Source struct {
	options  Options
	files    []file
	leftOut  []string          // of folders, by their names alone
	copies   map[string]string // of the paths that can be read only once
	removers []func()
}

type file struct {
	path  string
	size  int64
	found bool // in a folder, where it may be something other than a trace
}

// Expand returns the files that paths, folders and glob patterns name.
func Expand(patterns []string) ([]string, error) {
	s, err := NewSource(patterns, Options{})
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, f := range s.files {
		paths = append(paths, f.path)
	}
	return paths, nil
}

// NewSource checks the options and finds the files.
func NewSource(patterns []string, options Options) (*Source, error) {
	if findings := problem.Collect(options.Check); len(findings) > 0 {
		return nil, problem.Input(errors.New(findings[0].Message))
	}
	s := &Source{options: options}
	for _, pattern := range patterns {
		matches := []string{pattern}
		if _, err := os.Stat(pattern); err != nil && pattern != Stdin {
			matches, _ = filepath.Glob(pattern)
			if len(matches) == 0 {
				return nil, problem.Input(textfile.Describe(pattern, err))
			}
		}
		for _, path := range matches {
			if err := s.add(path); err != nil {
				return nil, problem.Input(err)
			}
		}
	}
	return s, nil
}

func (s *Source) add(path string) error {
	info, err := os.Stat(path)
	switch {
	case path == Stdin || err != nil:
		s.files = append(s.files, file{path: path})
	case !info.IsDir():
		s.files = append(s.files, file{path: path, size: info.Size()})
	default:
		return s.addFolder(path)
	}
	return nil
}

// addFolder takes a folder's files and its subfolders', in order of name. It follows no link
// to another folder, which could lead back.
func (s *Source) addFolder(folder string) error {
	before := len(s.files)
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, filepath.FromSlash(name))
		switch {
		case err != nil:
			return textfile.Describe(path, err)
		case name != "." && isNoTrace(entry.Name()):
			s.leftOut = append(s.leftOut, path)
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir():
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				s.files = append(s.files, file{path: path, size: info.Size(), found: true})
			} else {
				s.leftOut = append(s.leftOut, path)
			}
		}
		return nil
	})
	if err == nil && len(s.files) == before {
		err = fmt.Errorf("%s: the folder has no trace in it", folder)
	}
	return err
}

var noTraceForm = regexp.MustCompile(
	`(?i)^(\.|__MACOSX$|_SUCCESS$|(readme|licen[cs]e|notice|checksums?|\w+sums)(\.|$))` +
		`|\.(md|md5|sha\d*|crc|sig|asc|pid)$`)

// isNoTrace reports whether the name of a file in a folder or an archive says that it is something else.
func isNoTrace(name string) bool { return noTraceForm.MatchString(name) }

// Name returns the files as a message names them.
func (s *Source) Name() string {
	if len(s.files) > 3 {
		return displayName(s.files[0].path) + " and the other files"
	}
	var shown []string
	for _, f := range s.files {
		shown = append(shown, displayName(f.path))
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
	for _, f := range s.files {
		path := f.path
		if info, err := os.Stat(path); path != Stdin && err == nil && info.Mode().IsRegular() {
			continue
		}
		in, err := s.open(ctx, path)
		if err != nil {
			return err
		}
		out, remove, err := copyToTemporary(in)
		if err == nil {
			s.copies[path] = out.Name()
			s.removers = append(s.removers, remove)
		}
		_ = in.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

// newTemporary returns an empty file, and what closes and removes it.
func newTemporary() (file *os.File, remove func(), err error) {
	file, err = os.CreateTemp("", "cachescape-trace-")
	if err != nil {
		return nil, nil, err
	}
	forget := textfile.Temporary(file.Name())
	return file, func() {
		_ = file.Close()
		forget()
	}, nil
}

func copyToTemporary(in io.Reader) (file *os.File, remove func(), err error) {
	file, remove, err = newTemporary()
	if err != nil {
		return nil, nil, err
	}
	_, err = io.Copy(file, in)
	if err != nil {
		remove()
		return nil, nil, err
	}
	return file, remove, nil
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
		file, err = os.Open(path)
		if err != nil {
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
