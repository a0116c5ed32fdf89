package traces

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// An optionalField is a column that a log can do without.
type optionalField struct {
	loggedField
	field field
	// isRight is nil for the query, which shows in the key.
	isRight func(hit, Record, *Summary) bool
}

// optionalFields returns some of them, each in one of the ways in which it is written.
func optionalFields(r *rand.Rand) []optionalField {
	mark, words := pick(r, "", "?"), pick(r, "HIT MISS", "TCP_HIT TCP_MISS", "hit pass", "STALE EXPIRED")
	lifetime := pick(r, "max-age=%d", "public, max-age=%d", "Cache-Control:max-age=%d")
	part, place := pick(r, "bytes=%d-%d", "%d-%d"), pick(r, "%s", "%s56-P1", "cache-x19146-%s")
	took := pick(r,
		loggedField{"request_time duration t time serve_time", func(h hit) string {
			return fmt.Sprintf("%.3f", h.took.Seconds())
		}},
		loggedField{"duration_ms tookMs total_time_ms time_taken took dt", func(h hit) string {
			return fmt.Sprint(h.took.Milliseconds())
		}},
		loggedField{"latency_ms elapsed", func(h hit) string { return human.Count(h.took.Milliseconds()) }},
		loggedField{"latency service_time d", func(h hit) string { return h.took.String() }})
	all := []optionalField{
		{loggedField{"query request_query qs args q", func(h hit) string {
			return cmp.Or(strings.TrimSuffix(mark+h.query, "?"), "-")
		}}, fieldQuery, nil},
		{loggedField{"cache cache_status x_cache cdn_cache_state result status", func(h hit) string {
			return strings.Fields(words)[map[bool]int{true: 0, false: 1}[h.cached]]
		}}, fieldCacheStatus, func(h hit, r Record, _ *Summary) bool {
			return r.Status == map[bool]CacheStatus{true: Hit, false: Miss}[h.cached]
		}},
		{took, fieldResponseTime, func(h hit, r Record, _ *Summary) bool {
			return math.Abs(r.Took.Duration().Seconds()/h.took.Seconds()-1) < 0.001
		}},
		{loggedField{"cache_control resp_cache_control cc", func(h hit) string {
			return fmt.Sprintf(lifetime, h.maxAge)
		}}, fieldMaxAge, func(h hit, r Record, s *Summary) bool {
			return s.Caching[r.Caching].MaxAge == time.Duration(h.maxAge)*time.Second
		}},
		{loggedField{"range http_range req_range rng", func(h hit) string {
			if h.status != 206 {
				return "-"
			}
			return fmt.Sprintf(part, h.offset, h.offset+h.size-1)
		}}, fieldRange, func(h hit, r Record, _ *Summary) bool {
			return h.status != 206 || int(r.Offset) == h.offset && int(r.Length) == h.size
		}},
		{loggedField{"pop datacenter edge_pop served_by where", func(h hit) string {
			return fmt.Sprintf(place, h.pop)
		}}, fieldSite, func(h hit, r Record, s *Summary) bool { return strings.Contains(s.Sites[r.Site], h.pop) }},
	}
	return slices.DeleteFunc(all, func(optionalField) bool { return r.IntN(2) == 0 })
}

// A trial is a random log, and the successful GETs in it.
type trial struct {
	*testing.T
	text     string
	hits     []hit
	optional []optionalField
}

func (l *trial) has(f field) bool {
	return slices.ContainsFunc(l.optional, func(o optionalField) bool { return o.field == f })
}

// misread returns the first field in which records differ from the hits, or fieldCount.
func (l *trial) misread(records []Record, summary *Summary) field {
	if len(records) != len(l.hits) {
		return fieldStatus
	}
	keys, clients := map[string]uint64{}, map[string]uint64{}
	matches := func(seen map[string]uint64, name string, id uint64) bool {
		if _, known := seen[name]; !known && !slices.Contains(slices.Collect(maps.Values(seen)), id) {
			seen[name] = id
		}
		return id != 0 && seen[name] == id
	}
	for i, h := range l.hits {
		switch r := records[i]; {
		case int64(r.Time) != h.at.UnixNano():
			return fieldTime
		case int(r.Sent) != h.size:
			return fieldSize
		case !matches(clients, h.client, r.Client):
			return fieldClient
		case l.has(fieldQuery) && !matches(keys, h.path+"?"+h.query, r.Photo):
			return fieldQuery
		case !l.has(fieldQuery) && !matches(keys, h.path, r.Photo):
			return fieldKey
		}
	}
	for _, o := range l.optional {
		for i, h := range l.hits {
			if o.isRight != nil && !o.isRight(h, records[i], summary) {
				return o.field
			}
		}
	}
	return fieldCount
}

var advice = regexp.MustCompile(`(--format access )?--columns (\w+)=([\w.@%-]*\w)|--decimal (\w+)`)

// advised returns the options that a message offers. For a word in capitals, the user is to look in the file.
func (l *trial) advised(o Options, message string, summary *Summary) (all []Options) {
	for _, flag := range advice.FindAllStringSubmatch(message, -1) {
		columns := []string{flag[3]}
		name, _, _ := strings.Cut(summary.Fields[flag[2]], " (")
		switch {
		case flag[2] == "response_time" && flag[3] == "NAME":
			name = strings.TrimPrefix(strings.Split(name, " of ")[0], "column ")
			columns = []string{name + ":s", name + ":ms"}
		case flag[3] == "NAME" || flag[3] == "NUMBER":
			_, listed, _ := strings.Cut(message, "the columns are ")
			columns = regexp.MustCompile(`(^|, )[\w.@]+`).FindAllString(listed, -1)
		}
		for _, column := range columns {
			next := o
			next.Columns = maps.Clone(o.Columns)
			next.Decimal = cmp.Or(flag[4], o.Decimal)
			if flag[1] != "" {
				next.Format = "access"
			}
			if flag[2] != "" {
				next.Columns[flag[2]] = strings.TrimPrefix(column, ", ")
			}
			if !maps.Equal(next.Columns, o.Columns) || next.Decimal != o.Decimal {
				all = append(all, next)
			}
		}
	}
	return all
}

// follow reads the log, and then as each refusal or warning advises. It returns how many flags the right
// reading took, or else what went wrong first.
func (l *trial) follow(o Options, depth int) (flags int, fault string) {
	records, summary, err := read(l.T, o, l.text)
	var message string
	switch {
	case err == nil:
		wrong := l.misread(records, &summary)
		if wrong == fieldCount {
			return 0, ""
		}
		fault = fmt.Sprintf("the %s is misread, with %v and %q", fieldNames[wrong], summary.Fields, summary.Warnings)
		for _, warning := range summary.Warnings {
			if strings.Contains(warning, "--columns "+fieldNames[wrong]+"=") {
				message += warning + "\n"
			}
		}
	case problem.IsInput(err):
		message, fault = err.Error(), err.Error()
	default:
		return 0, err.Error()
	}
	const mostFlags = 6
	for _, next := range l.advised(o, message, &summary) {
		if depth == mostFlags {
			break
		}
		flags, later := l.follow(next, depth+1)
		if later == "" {
			return flags + 1, ""
		}
		fault += fmt.Sprintf("\nwith %v: %s", next.Columns, later)
	}
	return 0, fault
}

func TestRandomLayoutsAreReadExactlyOrTheAdviceDoes(t *testing.T) {
	testkit.Slow(t)
	const layouts = 1000
	unaided := 0
	for seed := range uint64(layouts) {
		r := rand.New(rand.NewPCG(seed, 12))
		hits, optional := traffic(r, pick(r, 20, 40, 100)), optionalFields(r)
		header, write := randomLayout(r, optional)
		lines := []string{header}
		for _, h := range hits {
			lines = append(lines, write(h))
		}
		l := trial{T: t, text: strings.TrimPrefix(strings.Join(lines, "\n"), "\n"), optional: optional}
		l.hits = slices.DeleteFunc(hits, func(h hit) bool { return h.method != "GET" || h.status == 404 })
		switch flags, fault := l.follow(Options{Observe: true, Columns: map[string]string{}}, 0); {
		case fault != "":
			t.Errorf("seed %d: %.900s\n%s", seed, fault, strings.Join(lines[:3], "\n"))
		case flags == 0:
			unaided++
		}
	}
	t.Logf("%d of %d layouts were read exactly with no flag", unaided, layouts)
	if unaided < layouts/2 {
		t.Error("too many needed one")
	}
}

func TestUnusedColumnsAndUnreadCellsAreListed(t *testing.T) {
	log := "time,url,size,note,x_cache,took_ms,max_age,range,status\n" +
		strings.Repeat("1,/a,10,n,HIT,5,60,0-9,206\n", 200) +
		"2,/a,10,n,WIBBLE,soon,whenever,-,200\n3,/a,5,n,NONE,-,-,the start,206\n4,/a,many,n,MISS,5,60,-,200\n" +
		"5,/a,10,n,WOBBLE,5,60,-,200\n"
	records, summary, err := read(t, Options{Observe: true}, log)
	testkit.Must(t, err)
	want := map[string]results.Unread{
		"cache_status": {Count: 2, Example: "WIBBLE"}, "response_time": {Count: 1, Example: "soon"},
		"max_age": {Count: 1, Example: "whenever"}, "range": {Count: 1, Example: "the start"},
		"size": {Count: 1, Example: "many"},
	}
	got := summary.Result()
	if len(records) != 203 || !maps.Equal(got.Unread, want) || !slices.Equal(got.Unused, []string{"note"}) {
		t.Errorf("%d requests, with %+v", len(records), got)
	}
	_, _, err = read(t, columns("max_age=note"), log)
	if err == nil || !strings.Contains(err.Error(), "--columns max_age=none") {
		t.Errorf("with a column of words for lifetimes: %v", err)
	}
}

func TestAFieldThatComesAfterTheSampleIsUsedOrListed(t *testing.T) {
	log := strings.Repeat(`{"time":1,"path":"/a","size":1,"cache":{}}`+"\n", 5000) +
		`{"time":2,"path":"/a","size":1,"url_params":"w=1","shard":4}` + "\n"
	records, summary, err := read(t, Options{}, log)
	testkit.Must(t, err)
	if records[0].Photo == records[5000].Photo || !slices.Equal(summary.Result().Unused, []string{"shard"}) {
		t.Errorf("the reading is %+v", summary.Result())
	}
}

func TestNumbersAreReadAlikeInEveryColumn(t *testing.T) {
	for _, log := range []string{
		`time,key,size,max_age,took_ms,op_count` + "\n" + `"1,200.5",a,"2,500","3,600","1,250","1,000"`,
		"time;key;size;max_age;took_ms;op_count\n1.200,5;a;2.500;3.600;1.250;1.000",
		"time\tkey\tsize\tmax_age\ttook_ms\top_count\n1 200.5\ta\t2'500\t1h\t1000 : 250\t1 000",
		"time,key,size,max_age,took_ms,op_count\n1200.5,a,2.500E+03,3.600E+03,1.250E+03,1000",
		"time|key|size|max_age|took|op_count\n1200.5|a|2.5 KB|60min|00:00:01.25|1000",
		"time,key,size_kb,max_age,took,op_count\n1200.5,a,2.5,3600,\"1s, 250ms\",1000",
	} {
		records, summary, err := read(t, Options{Observe: true}, log)
		if err != nil {
			t.Errorf("%s: %v", log, err)
			continue
		}
		r := records[0]
		if len(records) != 1000 || r.Time != 1200.5e9 || r.Size != 2500 ||
			summary.Caching[r.Caching].MaxAge != time.Hour ||
			r.Took.Duration().Round(time.Millisecond) != 1250*time.Millisecond {
			t.Errorf("%s gives %d of %+v, with %v", log, len(records), r, summary.Caching)
		}
	}
	_, _, err := read(t, Options{}, "key\tmax_age\na\t3,600")
	if err == nil || !strings.Contains(err.Error(), "--decimal") {
		t.Errorf("with nothing to tell the mark: %v", err)
	}
}

func TestALinesBytesAreItsOwn(t *testing.T) {
	records, summary, err := read(t, Options{}, `url,status,bytes,response_content_length,content_range
/a,200,1300,1000,
/a,304,300,,
/a,200,400,1000,
/a,206,500,200,bytes 100-299/1000
/b,206,700,,
/c,200,300,0,
/d,200,5000,0,
/a,200,-,,`)
	testkit.Must(t, err)
	for i, want := range [][2]units.Bytes{
		{1000, 1000}, {0, 1000}, {400, 1000}, {200, 1000}, {700, 700}, {0, 300}, {5000, 5000}, {0, 1000},
	} {
		if got := [2]units.Bytes{records[i].Sent, records[i].Size}; got != want {
			t.Errorf("line %d sent %d bytes of %d, want %d", i+1, got[0], got[1], want)
		}
	}
	if summary.Result().BytesSent != 7300 || !notes.HasCode(summary.NotesWithoutClock(), notes.WholeObjects) {
		t.Errorf("the reading is %+v", summary)
	}
}

func TestChangingSizesAreNotedWhereTheyMatter(t *testing.T) {
	for last, matters := range map[string]bool{"1001": false, "5000": true} {
		_, summary, err := read(t, Options{}, "key,size\n"+strings.Repeat("a,1000\n", 50)+"a,"+last)
		testkit.Must(t, err)
		if notes.HasCode(summary.NotesWithoutClock(), notes.WholeObjects) != matters {
			t.Errorf("with %s bytes at last: %q", last, summary.WarningsWithoutClock())
		}
	}
}

func TestABinaryFileIsCalledBinary(t *testing.T) {
	program := "\x7fELF\x02\x01\x01" + strings.Repeat("\x00", 20*oracleRecord)
	r := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		noise := make([]byte, 50+r.IntN(5000))
		for i := range noise {
			noise[i] = byte(r.Uint32())
		}
		for _, start := range []string{"", "\x89PNG\r\n\x1a\n", "SQLite format 3\x00", "%PDF-1.7\n", program} {
			_, _, err := read(t, Options{}, start+string(noise))
			if err == nil || !strings.Contains(err.Error(), "binary") {
				t.Fatalf("%q and %d random bytes: %v", start, len(noise), err)
			}
		}
	}
}

func TestAUnitRunIntoANameCountsUnderAPrefixToo(t *testing.T) {
	for _, name := range []string{"responsetimems", "http.responsetimems"} {
		log := "time,url,size," + name + "\n" + strings.Repeat("1,/a,10,900000\n", 20)
		records, summary, err := read(t, Options{Observe: true}, log)
		testkit.Must(t, err)
		source := summary.Result().Fields["response_time"]
		if took := records[0].Took.Duration().Round(time.Second); took != 900*time.Second ||
			strings.Contains(source, "guessed") {
			t.Errorf("%s gives %v, from %s", name, took, source)
		}
	}
}
