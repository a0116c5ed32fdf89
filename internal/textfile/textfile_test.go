package textfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for name, data := range map[string]string{
		"mark": "\ufeffé,b\n", "crlf": "é,b\r\n", "cr": "é,b\r", "1252": "\xe9,b\n",
		"utf-16le": "\xff\xfe\xe9\x00,\x00b\x00\n\x00", "utf-16be without a mark": "\x00\xe9\x00,\x00b\x00\n",
	} {
		if got := string(Clean([]byte(data))); got != "é,b\n" {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestFailedWriteLeavesTheOldFileAlone(t *testing.T) {
	path := testkit.File(t, "result.json", "old")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return errors.New("interrupted")
	})
	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err == nil || string(content) != "old" || len(entries) != 1 {
		t.Errorf("error %v, %d bytes, %d files", err, len(content), len(entries))
	}
}

func TestFormulasStayText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "@x": "'@x", "-x": "'-x", "+inf": "'+inf", "-1.5": "-1.5", "edge": "edge",
	} {
		if got := Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}
