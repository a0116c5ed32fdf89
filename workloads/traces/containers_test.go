package traces

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/ulikunitz/xz"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
)

// cleanShape is the shape of cleanCSV's requests.
const cleanShape = "1:0:1500 2:1:20 3:0:1500"

type member struct{ name, content string }

func zipped(members ...member) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, m := range members {
		file, _ := w.Create(m.name)
		_, _ = file.Write([]byte(m.content))
	}
	_ = w.Close()
	return out.String()
}

func tarred(members ...member) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, m := range members {
		_ = w.WriteHeader(&tar.Header{Name: m.name, Size: int64(len(m.content)), Mode: 0o644})
		_, _ = w.Write([]byte(m.content))
	}
	_ = w.Close()
	return out.String()
}

func xzipped(text string) string {
	var out bytes.Buffer
	w, _ := xz.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

// cloudFrontParquet has the clean file's requests, and one that failed, as version 2 logs keep them.
func cloudFrontParquet() string {
	type entry struct {
		Date   string `parquet:"date,snappy"`
		Time   string `parquet:"time"`
		Site   string `parquet:"x_edge_location,dict"`
		Bytes  int64  `parquet:"sc_bytes"`
		Method string `parquet:"cs_method,zstd"`
		Path   string `parquet:"cs_uri_stem"`
		Status string `parquet:"sc_status"`
		Length *int64 `parquet:"sc_content_len"`
	}
	var out bytes.Buffer
	_ = parquet.Write(&out, []entry{
		{
			Date:   "2024-03-04",
			Time:   "00:00:01",
			Site:   "FRA56",
			Bytes:  1900,
			Method: "GET",
			Path:   "/a",
			Status: "200",
			Length: new(int64(1500)),
		},
		{
			Date:   "2024-03-04",
			Time:   "00:00:02",
			Site:   "FRA56",
			Bytes:  20,
			Method: "GET",
			Path:   "/b",
			Status: "200",
			Length: nil,
		},
		{
			Date:   "2024-03-04",
			Time:   "00:00:02",
			Site:   "FRA56",
			Bytes:  400,
			Method: "GET",
			Path:   "/c",
			Status: "403",
			Length: nil,
		},
		{
			Date:   "2024-03-04",
			Time:   "00:00:03",
			Site:   "FRA56",
			Bytes:  700,
			Method: "GET",
			Path:   "/a",
			Status: "200",
			Length: new(int64(1500)),
		},
	}, parquet.MaxRowsPerRowGroup(3))
	return out.String()
}

var (
	earlyAndLate = member{"logs/odd.csv", "time,key,size\n1709510401,a,1500\n1709510403,a,1500\n"}
	between      = member{"../../even.csv.gz", gzipped("time,key,size\n1709510402,b,20\n")}
	cleanObjects = strings.TrimSuffix(rows(`{"time":170951040%d,"key":"%s]\"}","size":%d},`), ",")
)

var containers = map[string]string{
	"xz":                    xzipped(cleanCSV),
	"zip":                   zipped(earlyAndLate, between, member{"__MACOSX/._odd.csv", "\x00\x05"}),
	"tar":                   tarred(between, earlyAndLate, member{"README", "Three requests."}),
	"zip in a tar.zst":      zstandard(tarred(member{"in.zip", zipped(between)}, earlyAndLate)),
	"Parquet":               cloudFrontParquet(),
	"Parquet in a tar":      tarred(member{"a.parquet", cloudFrontParquet()}),
	"array on one line":     "[" + cleanObjects + "]",
	"array over lines":      "[\r\n" + strings.ReplaceAll(cleanObjects, ",", ",\r\n  ") + "\r\n]\r\n",
	"list within an object": `{"count":3,"records":[` + cleanObjects + "]}",
}

func TestFilesAsTheyAreKept(t *testing.T) {
	for name, content := range containers {
		records, _, err := read(t, Options{}, content)
		if got := shape(records); err != nil || got != cleanShape {
			t.Errorf("%s reads as %s, with error %v", name, got, err)
		}
		_, _, err = read(t, Options{}, content[:len(content)*2/5])
		if !problem.IsInput(err) {
			t.Errorf("part of %s gives %v", name, err)
		}
	}
}

func TestNestingIsLimited(t *testing.T) {
	content := cleanCSV
	for layers := 1; layers <= maxLayers+1; layers++ {
		content = zipped(member{"in", content})
		_, _, err := read(t, Options{}, content)
		if refused := err != nil && strings.Contains(err.Error(), "limit of 5"); refused != (layers > maxLayers) {
			t.Errorf("%d layers give %v", layers, err)
		}
	}
}

func folder(t *testing.T, members ...member) string {
	t.Helper()
	root := t.TempDir()
	for _, m := range members {
		path := filepath.Join(root, m.name)
		testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		testkit.Must(t, os.WriteFile(path, []byte(m.content), 0o666))
	}
	return root
}

func TestFolderNamesWhatItLeavesOut(t *testing.T) {
	root := folder(t, earlyAndLate, member{"a/b/even.gz", between.content}, member{"empty.log", ""},
		member{"notes.txt", "Ask about the gap\nin the March logs\n"},
		member{"manifest", "odd.csv\neven.gz\n"}, member{".hidden/x.csv", cleanCSV})
	records, summary, err := readPaths(t.Context(), Options{}, root)
	if got := shape(records); err != nil || got != cleanShape {
		t.Fatalf("%s, %v", got, err)
	}
	for _, name := range []string{"notes.txt", "manifest", ".hidden"} {
		if !strings.Contains(strings.Join(summary.Warnings, "\n"), name) {
			t.Errorf("%s is not named in %q", name, summary.Warnings)
		}
	}
}

func TestManyFilesMergeWithFewOpen(t *testing.T) {
	const files = 2000
	var members []member
	for i := range files {
		// Every file overlaps every other, so none can be read to its end before the next starts.
		members = append(members, member{
			fmt.Sprintf("%d/%d.csv", i%7, i), fmt.Sprintf("time,key,size\n%d,a,1\n%d,b,2\n", i, files+i),
		})
	}
	source, err := NewSource([]string{folder(t, members...)}, Options{})
	testkit.Must(t, err)
	next := Instant(0)
	_, err = source.Read(t.Context(), func(batch []Record) error {
		if open, _ := os.ReadDir("/proc/self/fd"); len(open) > 64 {
			return fmt.Errorf("%d files are open", len(open))
		}
		for _, r := range batch {
			if r.Time != next {
				return fmt.Errorf("the time is %d, want %d", r.Time, next)
			}
			next += 1e9
		}
		return nil
	})
	if err != nil || next != 2*files*1e9 {
		t.Errorf("read up to %d, with error %v", next, err)
	}
}

func TestAParquetPageThatIsNotTheLZ4ItClaimsIsRefused(t *testing.T) {
	type entry struct {
		Key string `parquet:"key,gzip"`
	}
	var out bytes.Buffer
	testkit.Must(t, parquet.Write(&out, []entry{{"/a"}, {"/b"}}))
	// In the footer, a column's codec follows its name. Gzip is 2 and LZ4 is 7, and both are stored doubled.
	damaged := strings.Replace(out.String(), "key\x15\x04", "key\x15\x0e", 1)
	_, _, err := read(t, Options{}, damaged)
	if !problem.IsInput(err) || !strings.Contains(err.Error(), "the Parquet file is damaged") {
		t.Errorf("the error is %v", err)
	}
}
