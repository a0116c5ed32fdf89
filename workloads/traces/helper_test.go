package traces

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/cachescape/cachescape/internal/testkit"
)

// A longLog has ordinary lines, and now and then an odd one.
type longLog struct {
	header  string
	line    func(i int, at time.Time) string
	odd     []string
	options Options
}

func combinedLine(i int, at time.Time) string {
	return fmt.Sprintf(`10.0.0.%d - - [%s] "GET /%d.jpg HTTP/1.1" %d %d "-" "a b"`,
		i%200, at.Format("02/Jan/2006:15:04:05 -0700"), i*i%997, []int{200, 200, 200, 304, 404}[i%5], 100+i%7)
}

var longLogs = map[string]longLog{
	"combined": {line: combinedLine, odd: []string{"", "# a note", "[error] lost", "cut short",
		strings.Repeat("x", 300_000)}},
	"template": {
		line: combinedLine, odd: []string{"", "cut short"},
		options: Options{
			LogFormat: `$remote_addr - - [$time_local] "$request" $status $body_bytes_sent "$http_referer"`,
		},
	},
	"csv": {
		header: "time,key,size,site,variant,max_age,range\n",
		line: func(i int, at time.Time) string {
			return fmt.Sprintf("%d,k%d,%d,%s%d,v%d,%d,%s\r", at.Unix(), i*i%997, 100+i%7, []string{"s", "S"}[i%2],
				i/1500,
				i/7000, i/5000, []string{"", "bytes=0-9"}[i/100%2])
		},
		odd: []string{
			"1709510400,\"two\n1709510400,inner,5,fresh,,,bytes=0-1\nlines\",5,s0,,,", "1709510400,total,5,s0,,,",
			"time,key,size,site,variant,max_age,range", "1709510400,k,x,s0,,,", ",,,", "10:00:00,k,5,s0,,,",
		},
	},
	"times of day": {
		header: "time,key,size\n",
		line:   func(i int, at time.Time) string { return fmt.Sprintf("%s,k%d,5", at.Format(time.TimeOnly), i%97) },
	},
	"json": {
		line: func(i int, at time.Time) string {
			late := []string{"", `,"query":"a=1"`, `,"site":"Rome","other":[1,{}]`}[min(i/9000, i%3)]
			return fmt.Sprintf(`{"time":%d,"request":{"url":"/%d"},"size":%d%s}`, at.Unix(), i*i%997, 100+i%7, late)
		},
		odd: []string{`{"time":1,"request":{"url":"/cut`,
			`{"request" : {"url":"\/a\u00e9"},"time":1709510400,"size":1}`},
	},
	"keys": {line: func(i int, _ time.Time) string { return fmt.Sprint(i * i % 997) }, odd: []string{"*"}},
}

func (l longLog) text(random *rand.Rand) string {
	var text strings.Builder
	text.WriteString(l.header)
	for i := range 30_000 {
		if len(l.odd) > 0 && i > 1000 && random.IntN(1500) == 0 {
			text.WriteString(l.odd[random.IntN(len(l.odd))] + "\n")
		}
		text.WriteString(l.line(i, time.Unix(1709510400+7*int64(i), 0).UTC()) + "\n")
	}
	return text.String()
}

func TestHelpersChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, log := range longLogs {
		text := log.text(rand.New(rand.NewPCG(1, 2)))
		packed := gzipped(text)
		for ending, content := range map[string]string{
			"whole": text, "unended": strings.TrimSpace(text), "footer": text + "total,,\nThe end\n",
			"truncated": packed[:len(packed)*9/10], "long line": text + strings.Repeat("y", maxLine+3),
		} {
			path := testkit.File(t, "trace", content)
			runtime.GOMAXPROCS(1)
			want, wantSummary, wantErr := readPaths(t.Context(), log.options, path)
			runtime.GOMAXPROCS(3)
			got, summary, err := readPaths(t.Context(), log.options, path)
			if fmt.Sprint(err) != fmt.Sprint(wantErr) || !reflect.DeepEqual(summary, wantSummary) ||
				!slices.Equal(got, want) || len(want) < 10_000 {
				t.Errorf("%s, %s: %d records, %+v, %v\nwant %d, %+v, %v",
					name, ending, len(got), summary, err, len(want), wantSummary, wantErr)
			}
		}
	}
}

func TestTheScannerAgreesWithTheLibraries(t *testing.T) {
	const line = `{"a":"x\u00e9\n y ","b":{"url":" /é","c":[1,-0.5e+3,{"d":null}]},"size":[true],"time":10.5E2,"e":{}}`
	newFields := func() *namedFields {
		b := new(binding)
		b.labels[fieldKey], b.labels[fieldSize], b.labels[fieldTime], b.labels[fieldClient] = "b.url", "size", "time",
			"a"
		known := map[string]bool{"b": true, "b.c": true, "e": true}
		return &namedFields{binding: b, known: known, cells: make([][]byte, fieldCount), frozen: true}
	}
	random, root, scanned := rand.New(rand.NewPCG(1, 1)), &jsonPath{column: -1}, 0
	for range 50_000 {
		text := []byte(line)
		for range random.IntN(3) {
			at := 1 + random.IntN(len(text)-2)
			letter := []byte{"\"\\,:{}[]0-.eun \t\x01\xff"[random.IntN(18)]}
			text = slices.Replace(text, at, at+random.IntN(2), letter[:random.IntN(2)]...)
		}
		got, want := newFields(), newFields()
		isScanned := root.scan(text, 0, got) == len(text)
		if isScanned && !json.Valid(text) {
			t.Fatalf("%s is taken for JSON", text)
		}
		if gjson.ValidBytes(text) {
			root.read(gjson.ParseBytes(text), want)
		}
		if isScanned {
			scanned++
			if !slices.EqualFunc(got.cells, want.cells, slices.Equal) {
				t.Fatalf("%s gives %q, want %q", text, got.cells, want.cells)
			}
		}
	}
	if scanned < 25_000 {
		t.Errorf("only %d lines were scanned", scanned)
	}
}

func TestTheQuickWayToCutALineAgreesWithTheOther(t *testing.T) {
	random, quick := rand.New(rand.NewPCG(1, 1)), 0
	for i := range 100_000 {
		line := []byte(combinedLine(i, time.Unix(0, 0)))
		for range random.IntN(3) {
			at, letter := random.IntN(len(line)), []byte{"\"\\,[](){}= \t-x"[random.IntN(14)]}
			line = slices.Replace(line, at, at+random.IntN(2), letter[:random.IntN(2)]...)
		}
		line = trimLine(line)
		usual := &accessCutter{quoted: true, before: 4, last: 5 + i%3}
		other := *usual
		if usual.cutUsual(line) {
			quick++
			if !other.cutAny(line) || !slices.EqualFunc(usual.cells, other.cells, slices.Equal) {
				t.Fatalf("%s is cut into %q, and the other way into %q", line, usual.cells, other.cells)
			}
		}
	}
	if quick < 30_000 {
		t.Errorf("only %d lines were cut the quick way", quick)
	}
}
