package textfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Write creates or replaces a file with what fill writes. If fill fails or the
// process dies, the file is as it was. Devices and pipes are written in place.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return writeTo(path, path, os.O_WRONLY, fill)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return Describe(path, err)
	}
	draft := filepath.Join(filepath.Dir(path), ".cachescape-"+rand.Text()[:10]+".tmp")
	defer Temporary(draft)()
	if err := writeTo(draft, path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fill); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

func writeTo(path, name string, flags int, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return Describe(name, err)
	}
	out := bufio.NewWriterSize(file, 1<<16)
	err = fill(out)
	if err == nil {
		err = out.Flush()
	}
	return errors.Join(err, file.Close())
}

// WriteBytes is [Write] for content that is ready.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error { _, err := w.Write(content); return err })
}

// Cell returns text that a spreadsheet will not run as a formula.
func Cell(text string) string {
	if text == "" || !strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil && !strings.ContainsAny(text, "iInN") {
		return text
	}
	return "'" + text
}
