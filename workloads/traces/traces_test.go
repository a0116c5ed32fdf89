package traces

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
)

func readPaths(ctx context.Context, o Options, paths ...string) (all []Record, summary Summary, err error) {
	source, err := NewSource(paths, o)
	if err == nil {
		summary, err = source.Read(ctx, func(batch []Record) error { all = append(all, batch...); return nil })
	}
	return all, summary, err
}

func read(t *testing.T, o Options, content string) ([]Record, Summary, error) {
	t.Helper()
	return readPaths(t.Context(), o, testkit.File(t, "trace", content))
}

// shape gives each record as seconds since 2024-03-04 00:00 UTC, the key's number in
// order of appearance, and the size.
func shape(records []Record) string {
	var keys []uint64
	var parts []string
	for _, r := range records {
		if !slices.Contains(keys, r.Photo) {
			keys = append(keys, r.Photo)
		}
		parts = append(parts,
			fmt.Sprintf("%g:%d:%d", float64(r.Time-1709510400e9)/1e9, slices.Index(keys, r.Photo), r.Size))
	}
	return strings.Join(parts, " ")
}

const cleanCSV = "time,key,size\n1709510401,a,1500\n1709510402,b,20\n1709510403,a,1500\n"

func utf16LE(text string) (out string) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		out += string([]byte{byte(unit), byte(unit >> 8)})
	}
	return out
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func zstandard(text string) string {
	w, _ := zstd.NewWriter(nil)
	return string(w.EncodeAll([]byte(text), nil))
}

// rows writes the clean file's three requests with a format that takes the second, key and size.
func rows(format string) string {
	return fmt.Sprintf(format, 1, "a", 1500) + fmt.Sprintf(format, 2, "b", 20) + fmt.Sprintf(format, 3, "a", 1500)
}

var samples = []struct {
	format, content string
	options         Options
}{
	{"csv", cleanCSV, Options{}},
	{"csv", "\ufeff" + strings.ReplaceAll(cleanCSV, "\n", "\r\n"), Options{}},
	{"csv", utf16LE(cleanCSV), Options{}},
	{"csv", gzipped(cleanCSV), Options{}},
	{"csv", zstandard(cleanCSV), Options{}},
	{
		"csv", "Requests by key, March\n\nTimeStamp ; Object ID;Bytes\n;;\n" +
			rows("170951040%d,0;\"%s\xe9\";%d,00\n\n"), Options{},
	},
	{
		"csv", "time,key,size,note\n" + rows("2024-03-04T01:00:0%d+01:00,\"%s,\"\"x\"\"\",%d,\"two\nlines\"\n"),
		Options{},
	},
	{"csv", "size,url,ts\n" + rows("%[3]d,%[2]s,170951040%[1]d000000000\n"), Options{}},
	{"csv", "date,time,path,bytes\n" + rows("04.03.2024,00:00:0%d,%s,%d\n"), Options{}},
	{"csv", "time,key,size\n" + rows("3/4/2024 12:00:0%d AM,%s,%d\n"), Options{TimeFormat: "mdy"}},
	{"csv", "time,key,size\n1709510401000,a,\"1,500\"\n1709510402000,b,20\n1709510403000,a,1.5 KB", Options{}},
	{"csv", "time,key,size_kb\n1709510401,a,1.500\n1709510402,b,0.02\n1709510403,a,1.5", Options{}},
	{
		"csv", rows("%[2]s|%[3]d|170951040%[1]d\n"),
		Options{Columns: map[string]string{"key": "1", "size": "2", "time": "3"}},
	},
	{
		"csv", "when,what,id,size\n" + rows("170951040%d,%s,%[1]d,%[3]d\n"),
		Options{Columns: map[string]string{"key": "What", "time": "when"}},
	},
	{
		"csv", "time,key,size\n45355.00001157,a,1500\n45355.00002315,b,20\n45355.00003472,a,1500\n",
		Options{TimeFormat: "serial"},
	},
	{"tsv", "time\tkey\tsize\n" + rows("170951040%d000000\t%s b\t%d\n"), Options{}},
	{"common", rows("h - - [03/Mar/2024:19:00:0%d -0500] \"GET /%s \"x\" y\" 200 %d\n"), Options{}},
	{
		"combined", rows("h - - [04/Mar/2024:00:00:0%d +0000] \"GET http://x/%s HTTP/1.1\" 200 %d \"-\" \"cut\n"),
		Options{},
	},
	{
		"combined",
		rows("%[2]s.example:80 h - - [04/Mar/2024:00:00:0%[1]d +0000] \"GET / HTTP/1.1\" 200 %[3]d \"-\" \"-\"\n"),
		Options{},
	},
	{"squid", rows("170951040%d.000    5 h TCP_HIT/200 %[3]d GET http://x/%[2]s - NONE/- image/png\n"), Options{}},
	{
		"w3c", "#Version: 1.0\n#Fields: date time cs-method cs-uri-stem cs-uri-query sc-status sc-bytes\n" +
			rows("2024-03-04\t00:00:0%d\tGET\t/\tq=%s\t200\t%d\n"), Options{},
	},
	{
		"jsonl", rows(`{"EdgeStartTimestamp":170951040%d000000000,"ClientRequestHost":"%s","ClientRequestURI":"/",` +
			`"ClientRequestMethod":"GET","EdgeResponseStatus":200,"EdgeResponseBytes":%d}` + "\n"), Options{},
	},
	{
		"jsonl", rows(`{"ts":170951040%d.0,"id":%[1]d,"request":{"method":"GET","uri":"/%[2]s"},` +
			`"size":%[3]d,"status":200}` + "\n"), Options{},
	},
	{"webcachesim", rows("170951040%d %s %d 0\n"), Options{}},
	{
		"wikimedia",
		"relative_unix\thashed_path_query\timage_type\tresponse_size\ttime_firstbyte\n" +
			rows("170951040%d\t-%x\tjpeg\t%d\t0.1\n"), Options{},
	},
	{"twitter", rows("170951040%d,%s,x,9,%d,7,get,0\n"), Options{}},
	{"twitter", rows("170951040%d\t\"%s\"\t9\t%d\t7\tget\t0\t\n"), Options{}},
	{"csv", "time,key,size,status,op_count\n" + rows("170951040%d,%s,%d,2.00E+02,1.0\n"), Options{}},
	{"logfmt", rows("at=info ts=170951040%d path=\"/%s\" status=200 bytes=%d\n"), Options{}},
	{"logfmt", rows("time:170951040%d\turi:/%s\tsize:%d\n"), Options{}},
	{"tencent", rows("2024030400000%d 085abb02a06850729bb0147%s 5 m %d 1 PHONE 1\n"), Options{}},
	{
		"oracleGeneral",
		string(AppendOracle(AppendOracle(AppendOracle(nil, 1709510401, 1<<63+1, 1500, 3), 1709510402, 1<<63, 20, -1),
			1709510403, 1<<63+1, 1500, -1)), Options{},
	},
}

func TestEveryFormGivesTheSameRequests(t *testing.T) {
	for _, s := range samples {
		records, summary, err := read(t, s.options, s.content)
		got := shape(records)
		if err != nil || got != cleanShape || summary.Format != s.format || len(summary.Skipped) > 0 {
			t.Errorf("%q\nreads as %s in %+v, with error %v", s.content, got, summary, err)
		}
	}
}

func TestHTTPRules(t *testing.T) {
	var log string
	for _, line := range []string{
		`GET /a" 304 -`, `GET /a" 200 900`, `GET /a" 206 10`, `GET /a" 200 0`,
		`GET /a?x" 206 10`, `HEAD /a" 200 5`, `GET /a" 404 5`, `-" 400 0`,
	} {
		log += `h - - [04/Mar/2024:00:00:00 +0000] "` + line + "\n"
	}
	records, summary, err := read(t, Options{}, log)
	testkit.Must(t, err)
	got := fmt.Sprint(shape(records), summary.Skipped)
	if got != "0:0:1 0:0:900 0:0:900 0:0:900 0:1:10map[method HEAD:1 other method:1 status 404:1]" {
		t.Error(got)
	}
}

func TestLargeValues(t *testing.T) {
	long := strings.Repeat("k", maxLine-len("1709510400,,0"))
	records, _, err := read(t, Options{},
		"time,key,size\n1709510400,18446744073709551615,5000000000\n1709510400,18446744073709551614,1\n1709510400,"+
			long+",0\n")
	if got := shape(records); err != nil || got != "0:0:5000000000 0:1:1 0:2:1" {
		t.Errorf("%s, %v", got, err)
	}
}

func TestKeysAlone(t *testing.T) {
	records, summary, err := read(t, Options{}, "7\n007\n/a.jpg\n7\n")
	if err != nil || summary.Format != "keys" || len(records) != 4 || records[0].Photo != records[3].Photo ||
		records[0].Photo == records[1].Photo || len(summary.Warnings) != 1 {
		t.Errorf("%v, %+v, %v", records, summary, err)
	}
}

func TestFilesMergeByTime(t *testing.T) {
	first := testkit.File(t, "1.csv", "time,key,size\n1709510401,a,1\n1709510404,a,4\n")
	second := testkit.File(t, "2.gz", gzipped("1709510402 b 2\n1709510403 a 3\n"))
	records, _, err := readPaths(t.Context(), Options{}, filepath.Join(filepath.Dir(first), "*.csv"), second)
	if got := shape(records); err != nil || got != "1:0:1 2:1:2 3:0:3 4:0:4" {
		t.Errorf("%s, %v", got, err)
	}
}

func TestBadTracesSayWhy(t *testing.T) {
	many := cleanCSV + strings.Repeat("1709510404,c,1\n", 50_000)
	for want, content := range map[string]string{
		"trace: no requests":                   "",
		"every line was skipped (status 404":   `h - - [04/Mar/2024:00:00:00 +0000] "GET /" 404 5`,
		"trace:5: \"x\" is not a size":         cleanCSV + "1709510404,c,x\n",
		"trace:5: the row has 4 columns":       cleanCSV + "1709510404,c,1,500\n",
		"1 of 4 lines are malformed":           cleanCSV + "1709510404,c,-1\n",
		"trace:2: the date \"03/04/2024\" may": "time,key\n03/04/2024 10:00,a\n",
		"--time-format serial":                 "time,key\n45355.41667,a\n",
		"trace:4: the file is cut short":       "[\n {\n  \"key\": 1\n }",
		"--decimal point":                      "time;key;size\n1;a;1,234\n",
		"--columns time=1,key=2":               "1,a,100\n2,b,100\n",
		"trace:5: the line is longer":          cleanCSV + strings.Repeat("k", 2*maxLine),
		"trace:5: a quoted field is never":     cleanCSV + "1709510404,\"c,1\n1709510405,d,1\n",
		"in any known format":                  "Dear reader\nthis is a letter\n",
		"the file is cut short":                gzipped(many)[:len(gzipped(many))-9],
		": the file is cut short":              zstandard(many)[:len(zstandard(many))-5],
		"record 2: the file is cut short":      samples[len(samples)-1].content[:30],
	} {
		if _, _, err := read(t, Options{}, content); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, summary, err := read(t, Options{}, many+"oops\n"+strings.Repeat("1709510404,c,1\n", 5))
	if err != nil || summary.Skipped[reasonMalformed] != 1 || !strings.Contains(summary.Warnings[0], "trace:50005:") {
		t.Errorf("one bad line in many gives %+v, %v", summary, err)
	}
}

func BenchmarkSplit(b *testing.B) {
	const line = "1709510401.123,/photos/2024/03/04/123456789_n.jpg,15000,192.0.2.7,Miami"
	b.Run("table", func(b *testing.B) {
		t, text := table{separator: ','}, []byte(line)
		for b.Loop() {
			testkit.Must(b, t.cut(text))
		}
	})
	b.Run("encoding-csv", func(b *testing.B) {
		reader := csv.NewReader(strings.NewReader(strings.Repeat(line+"\n", b.N)))
		reader.ReuseRecord = true
		b.ResetTimer()
		for range b.N {
			_, err := reader.Read()
			testkit.Must(b, err)
		}
	})
}

func BenchmarkCombined(b *testing.B) {
	for _, lines := range []int{sampleLines, 100_000} {
		var log strings.Builder
		for _, h := range traffic(rand.New(rand.NewPCG(1, 1)), lines) {
			fmt.Fprintf(&log, `%s - - [%s] "%s %s HTTP/1.1" %d %d "https://example.org/" "Mozilla/5.0 (X11)"`+"\n",
				h.client, h.at.Format("02/Jan/2006:15:04:05 -0700"), h.method, h.path, h.status, h.size)
		}
		source, err := NewSource([]string{testkit.File(b, "access.log", log.String())}, Options{})
		testkit.Must(b, err)
		b.Run(fmt.Sprint(lines, " lines"), func(b *testing.B) {
			for b.Loop() {
				_, err := source.Read(b.Context(), func([]Record) error { return nil })
				testkit.Must(b, err)
			}
		})
	}
}
