package traces

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
)

// checkReading requires sound records, or else an error that blames the input.
func checkReading(t *testing.T, o Options, content []byte) {
	t.Helper()
	p := newPass(t.Context(), o)
	defer p.release()
	if p.add(newStream("fuzz", bytes.NewReader(content)), true) != nil {
		return
	}
	errEnough := errors.New("a few lines can stand for millions of requests")
	err := p.pump(func(batch []Record) error {
		for _, r := range batch {
			if r.Size < 1 || r.Size > quantity.MaxObject || int(r.Variant) >= len(p.variants.list) ||
				int(r.Site) >= len(p.sites.list) || r.Sent < 0 || r.Sent > quantity.MaxObject {
				t.Fatalf("%+v", r)
			}
		}
		if p.requests > 10*BatchSize {
			return errEnough
		}
		return nil
	})
	if err == nil {
		_, err = p.summarize("fuzz")
	}
	if err != nil && !errors.Is(err, errEnough) && !problem.IsInput(err) {
		t.Fatal(err)
	}
}

// fuzzFrom seeds a parser with texts, and with the start of each saved log that a pattern names.
func fuzzFrom(f *testing.F, patterns string, texts ...string) {
	f.Helper()
	for pattern := range strings.FieldsSeq(patterns) {
		paths, err := filepath.Glob(filepath.Join("testdata/logs", pattern))
		testkit.Must(f, err)
		more, err := filepath.Glob(filepath.Join("../../testdata/faults/logs", pattern))
		testkit.Must(f, err)
		for _, path := range append(paths, more...) {
			content, err := os.ReadFile(path)
			testkit.Must(f, err)
			f.Add(bytes.Join(bytes.SplitN(content, []byte("\n"), 5)[:min(bytes.Count(content, []byte("\n"))+1, 4)],
				[]byte("\n")))
		}
	}
	for _, text := range texts {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		checkReading(t, Options{Observe: len(content)%2 == 0}, content)
	})
}

func FuzzFormats(f *testing.F) {
	all := allFormats()
	for i, s := range samples {
		f.Add(uint8(i), "", []byte(s.content))
		f.Add(uint8(len(all)), "key=2,size=3", []byte(s.content))
	}
	f.Fuzz(func(t *testing.T, choice uint8, given string, content []byte) {
		o := columns(given)
		if i := int(choice) % (len(all) + 1); i < len(all) {
			o.Format = all[i].name
		}
		if len(problem.Collect(o.Check)) == 0 {
			checkReading(t, o, content)
		}
	})
}

func FuzzTables(f *testing.F) {
	fuzzFrom(f, "*.csv *.tsv *.lis *.trace bunny.log *w3c.log iis-*.log cloudfront-*.log",
		cleanCSV, "1\f2\f3", "1 2 0\f4")
}

func FuzzAccessLogs(f *testing.F) {
	fuzzFrom(f, "aws-*.log envoy.log haproxy.log nginx-*.log rackspace-date.log xff-*.log")
}

func FuzzEnvelopesAndPairs(f *testing.F) {
	fuzzFrom(f, "docker-*.log *-prefix.log caddy-console.log",
		rows("at=info ts=170951040%d path=\"/%s\" status=200 bytes=%d\n"), rows("time:170951040%d\turi:/%s\tsize:%d\n"))
}

func FuzzJSON(f *testing.F) {
	har := `{"log":{"version":"1.2","entries":[{"startedDateTime":"2024-03-04T00:00:01Z",` +
		`"request":{"url":"http://a/"},"response":{"status":200}}]}}`
	fuzzFrom(f, "*.jsonl", containers["array over lines"], containers["list within an object"], har)
}

func FuzzArchives(f *testing.F) {
	fuzzFrom(f, "", containers["xz"], containers["zip"], containers["tar"], containers["zip in a tar.zst"])
}

func FuzzParquet(f *testing.F) { fuzzFrom(f, "", containers["Parquet"]) }

func FuzzLogFormat(f *testing.F) {
	for _, s := range formatted {
		f.Add(s.format, []byte(rows(s.lines+"\n")))
	}
	f.Fuzz(func(t *testing.T, format string, content []byte) {
		checkReading(t, Options{LogFormat: format}, content)
	})
}

func FuzzTime(f *testing.F) {
	for _, seed := range []string{
		"1709510401.5", "2024-03-04T01:00:00+01:00", "04/Mar/2024:00:00:00 +0000",
		"13/4/24 1:02 PM", "20240304000000", "1.7E+09",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c := newClock("")
		if at, err := c.parse([]byte(text), 0); err == nil && (at < -1<<62-1e9 || at > 1<<62+1e9) {
			t.Errorf("%q is %d", text, at)
		}
	})
}
