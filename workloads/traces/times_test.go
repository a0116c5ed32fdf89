package traces

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata" // for machines without a database of their own

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
)

func region(t *testing.T, name string) *time.Location {
	t.Helper()
	where, err := time.LoadLocation(name)
	testkit.Must(t, err)
	return where
}

// hitsFrom returns requests that are a step apart, on average.
func hitsFrom(r *rand.Rand, start time.Time, step time.Duration, count int) []hit {
	hits := make([]hit, count)
	for i := range hits {
		object := r.IntN(6)
		hits[i] = hit{
			at:     start.Add(time.Duration(i) * step).Add(time.Duration(r.IntN(2)) * time.Second),
			method: "GET", path: fmt.Sprintf("/img/%d.jpg", object), client: fmt.Sprintf("198.51.100.%d", 1+r.IntN(5)),
			status: pick(r, 200, 200, 200, 200, 200, 200, 200, 404), size: 3000 + 17_000*object,
		}
	}
	return hits
}

// Each of these has a %s where its zone goes.
var (
	spacedTimes = []string{
		"02/Jan/2006:15:04:05 %s", "2006-01-02 15:04:05 %s", "2006-01-02T15:04:05.000 %s", "2006.01.02 15:04:05 %s",
		"2006/01/02 15:04:05 %s",
		"Mon, 02 Jan 2006 15:04:05 %s", "Mon Jan _2 15:04:05 %s 2006", "Mon Jan _2 15:04:05 2006 %s",
		"Jan _2 15:04:05 2006 %s", "Jan _2 15:04:05 %s 2006", "Mon Jan 02 2006 15:04:05 %s",
		"Monday, 02-Jan-06 15:04:05 %s", "02.01.2006 15:04:05 %s", "Jan 2, 2006 3:04:05 PM %s",
		"2006-01-02 03:04:05 PM %s", "Mon 2006-01-02 15:04:05 %s", "20060102150405 %s", "2 January 2006 15:04:05 %s",
	}
	gluedTimes = []string{"2006-01-02T15:04:05%s", "2006-01-02 15:04:05.000000%s", "20060102T150405%s"}
)

// randomTime returns what writes a time, and apart from it the zone if that is to have a column of its own.
func randomTime(r *rand.Rand) (write func(time.Time) (text, zone string)) {
	goLayout := func(layout string) func(time.Time) string {
		return func(at time.Time) string { return at.Format(layout) }
	}
	short := func(at time.Time) string {
		offset := strings.TrimSuffix(at.Format("-07:00"), ":00")
		return offset[:1] + strings.TrimPrefix(offset[1:], "0")
	}
	offsets := []func(time.Time) string{goLayout("-0700"), goLayout("-07:00"), goLayout("Z07:00")}
	words := slices.Concat(offsets, []func(time.Time) string{
		goLayout("MST"), goLayout("MST"), goLayout("UTC-07:00"),
		func(at time.Time) string { return "GMT" + short(at) },
		func(at time.Time) string { return at.Location().String() },
	})
	layout, zone := pick(r, spacedTimes...), pick(r, words...)
	switch r.IntN(6) {
	case 0:
		return func(at time.Time) (string, string) {
			return at.Format(strings.Replace(layout, " %s", "", 1)), zone(at)
		}
	case 1:
		layout, zone = pick(r, gluedTimes...), pick(r, offsets...)
	case 2:
		zone = pick(r, goLayout("-0700 MST"), goLayout("GMT-0700 (MST)"), goLayout("MST -07:00"),
			func(at time.Time) string { return at.Format("-07:00") + "[" + at.Location().String() + "]" })
	}
	return func(at time.Time) (string, string) { return fmt.Sprintf(at.Format(layout), zone(at)), "" }
}

// timedLogs are a header, if there is one, and a line. ZONE and what follows it up to a ~ are left
// out where the zone has no column of its own.
var timedLogs = []string{
	`CLIENT - - TIME ZONE ~"METHOD PATH HTTP/1.1" STATUS SIZE`,
	`CLIENT - - [TIME] ZONE ~"METHOD PATH HTTP/1.1" STATUS SIZE "-" "curl/8.5.0"`,
	`TIME ZONE ~CLIENT METHOD PATH STATUS SIZE`,
	`CLIENT "METHOD PATH HTTP/1.1" STATUS TIME ZONE ~SIZE`,
	`CLIENT METHOD PATH SIZE STATUS TIME ZONE~`,
	"CLIENT\tTIME\tZONE\t~METHOD\tPATH\tSTATUS\tSIZE",
	"time,ZONE,~client,method,url,status,bytes\n\"TIME\",ZONE,~CLIENT,METHOD,PATH,STATUS,SIZE",
	"client;when;ZONE;~method;url;status;bytes\nCLIENT;TIME;ZONE;~METHOD;PATH;STATUS;SIZE",
	"client time ZONE ~method url status bytes\nCLIENT TIME ZONE ~METHOD PATH STATUS SIZE",
	"#fields\tts\tZONE\t~client\tmethod\turi\tstatus\tbytes\nTIME\tZONE\t~CLIENT\tMETHOD\tPATH\tSTATUS\tSIZE",
	`{"time":"TIME","ip":"CLIENT","method":"METHOD","url":"PATH","status":STATUS,"bytes":SIZE,"tz":"ZONE~"}`,
	`TIME ZONE ~ip=CLIENT method=METHOD url=PATH status=STATUS bytes=SIZE`,
	`INFO [TIME] ZONE ~ip=CLIENT method=METHOD url=PATH status=STATUS bytes=SIZE`,
	`ip=CLIENT time=TIME method=METHOD url=PATH status=STATUS bytes=SIZE tz=ZONE~`,
	`ts="TIME" ZONE ~ip=CLIENT method=METHOD url=PATH status=STATUS bytes=SIZE`,
	`TIME ZONE ~{"ip":"CLIENT","method":"METHOD","url":"PATH","status":STATUS,"bytes":SIZE}`,
	`{"time":"TIME ZONE~","log":"CLIENT \"METHOD PATH HTTP/1.1\" STATUS SIZE"}`,
}

var zoneColumn = regexp.MustCompile(`ZONE[^~]*~`)

func writeTimedLog(form string, hits []hit, write func(time.Time) (text, zone string)) string {
	if _, zone := write(hits[0].at); zone == "" {
		form = zoneColumn.ReplaceAllString(form, "")
	}
	form = strings.ReplaceAll(form, "~", "")
	var lines []string
	if header, line, found := strings.Cut(form, "\n"); found {
		lines, form = append(lines, strings.Replace(header, "ZONE", "place", 1)), line
	}
	for _, h := range hits {
		text, zone := write(h.at)
		lines = append(lines, strings.NewReplacer("TIME", text, "ZONE", zone, "CLIENT", h.client, "METHOD", h.method,
			"PATH", h.path, "STATUS", fmt.Sprint(h.status), "SIZE", fmt.Sprint(h.size)).Replace(form))
	}
	return strings.Join(lines, "\n")
}

// mistimed says how records differ from the successful GETs in what a time's words bear on, or is blank.
func mistimed(records []Record, hits []hit) string {
	hits = slices.DeleteFunc(slices.Clone(hits), func(h hit) bool { return h.status != 200 })
	if len(records) != len(hits) {
		return fmt.Sprintf("%d requests for %d", len(records), len(hits))
	}
	for i, h := range hits {
		switch r := records[i]; {
		case int64(r.Time) != h.at.UnixNano():
			return "the time"
		case int(r.Size) != h.size:
			return "the size"
		case r.Client != hashing.Bytes([]byte(h.client))|1:
			return "the client"
		}
	}
	return ""
}

var zoneAdvice = regexp.MustCompile(`--time-zone (\S+)=`)

func TestRandomTimesAreReadExactlyOnceTheAdviceIsFollowed(t *testing.T) {
	var places []*time.Location
	for name := range strings.FieldsSeq("UTC Europe/Paris Europe/London America/New_York America/Chicago " +
		"Asia/Shanghai Asia/Kolkata Asia/Jerusalem Australia/Adelaide America/St_Johns Pacific/Auckland") {
		places = append(places, region(t, name))
	}
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 27))
		start := time.Date(2024, time.Month(1+r.IntN(12)), pick(r, 9, 30), 23, 0, 0, 0, pick(r, places...))
		if _, change := start.ZoneBounds(); !change.IsZero() && r.IntN(2) == 0 {
			start = change.Add(-90 * time.Minute)
		}
		hits := hitsFrom(r, start, 6*time.Minute, 30)
		content := writeTimedLog(pick(r, timedLogs...), hits, randomTime(r))
		o := Options{TimeZones: map[string]string{}}
		records, summary, err := read(t, o, content)
		for err != nil && zoneAdvice.MatchString(err.Error()) {
			name := zoneAdvice.FindStringSubmatch(err.Error())[1]
			i := slices.IndexFunc(hits, func(h hit) bool { return h.at.Format("MST") == name })
			if i < 0 || o.TimeZones[name] != "" {
				break
			}
			o.TimeZones[name] = hits[i].at.Format("-07:00")
			records, summary, err = read(t, o, content)
		}
		if wrong := mistimed(records, hits); err != nil || wrong != "" {
			t.Errorf("seed %d misreads %s, with %v, %v:\n%s", seed, wrong, summary.Fields, err,
				strings.Join(strings.Split(content, "\n")[:2], "\n"))
		}
	}
}

func TestTimesAreReadWithTheirZones(t *testing.T) {
	const request = `"GET /a HTTP/1.1" 200 500`
	want := time.Date(2024, 3, 4, 10, 0, 1, 0, time.UTC)
	columns := func(name, column string) Options { return Options{Columns: map[string]string{name: column}} }
	china := map[string]string{"cst": "+08:00"}
	for _, c := range []struct {
		content string
		options Options
	}{
		{"time,key\n2024-03-04 11:00:01+01,a", Options{}},
		{"time,key\n2024-03-04 10:00:01 utc,a", Options{}},
		{"time,key\nMon Mar 04 2024 11:00:01 GMT+0100 (Central European Standard Time),a", Options{}},
		{"time,key\n2024-03-04 18:00:01 CST,a", Options{TimeZones: china}},
		{"time,key\n2024-03-04 18:00:01 CST,a", Options{TimeZones: map[string]string{"CST": "Asia/Shanghai"}}},
		{"time,key\n2024-03-04 18:00:01 PST,a", Options{TimeZones: map[string]string{"PST": "+8"}}},
		{"time,key,utc_offset\n2024-03-04 18:00:01 CST,a,+08:00", Options{}},
		{"time,key,utc_offset\n2024-03-04 05:00:01,a,-5", Options{}},
		{"time,key,gmt\n2024-03-04 15:30:01,a,+0530", Options{}},
		{"time,key,tz\n2024-03-04T10:00:01Z,a,CST", Options{}},
		{"time,key,tz\n1709546401,a,CST", Options{}},
		{"time,key,zone\n2024-03-04 10:00:01,a,eu-west-1a", Options{}},
		{"date,time,key\n2024-03-04,11:00:01.000000000+01:00,a", Options{}},
		{"date,clock,key\n2024-03-04,11:00:01 AM CET,a", Options{}},
		{"date time url\n2024-03-04 11:00:01 CET /a", Options{}},
		{"192.0.2.1 2024-03-04T11:00:01 +0100: " + request, Options{}},
		{"192.0.2.1 11:00:01 CET 2024-03-04 " + request, Options{}},
		{"192.0.2.1 2024-03-04 10:00:01 -1 " + request, columns("size", "7")},
		{"192.0.2.1 2024-03-04 10:00:01 HIT " + request, Options{}},
		{"192.0.2.1 2024-03-04 10:00:01 IST " + request, columns("zone", "none")},
		{"192.0.2.1 2024-03-04 11:00:01 +0100 " + request, columns("time", "2")},
		{"192.0.2.1 2024-03-04 11:00:01 +0100 " + request, columns("time", "3")},
		{"192.0.2.1 2024-03-04 11:00:01 +0100 " + request, columns("date", "2")},
		{"192.0.2.1 2024-03-04 11:00:01 +0100 " + request, columns("zone", "4")},
		{"192.0.2.1 Mon, 04 Mar 2024 10:00:01 GMT GET /a 200", columns("size", "none")},
		{"2024-03-04 11:00:01 CET a", Options{Columns: map[string]string{"time": "1", "key": "4"}}},
		{"1709546401 ip=192.0.2.1 url=/a status=200", Options{}},
		{"2024-03-04T11:00:01+01 web1 nginx: 192.0.2.1 " + request, Options{}},
		{"2024-03-04T11:00:01 CET nginx: 192.0.2.1 " + request, Options{}},
		{"Mar  4 11:00:01 2024 nginx: 192.0.2.1 [04/Mar/2024:11:00:01 CET] " + request, Options{}},
		{"03/04/24 11:00:01 CET " + request, Options{LogFormat: `%{%D %T %Z}t "%r" %s %b`}},
		{"CST 20240304 180001 " + request, Options{LogFormat: `%{%Z %Y%m%d %H%M%S}t "%r" %s %b`, TimeZones: china}},
		{"2024-03-04 13:00:01 +03 " + request, Options{LogFormat: `%{%F %T %Z}t "%r" %s %b`}},
		{"2024-03-04 15:45:01 +0545 " + request, Options{LogFormat: `%{%F %T %Z}t "%r" %s %b`}},
		{"2024-03-04T11:00:01.000+0100 " + request, Options{LogFormat: `%{%FT%T}t.%{msec_frac}t%{%z}t "%r" %s %b`}},
		{"04/03/2024 11:00:01 CET " + request, Options{LogFormat: `%{%d/%m/%Y}t %{%T}t %{%Z}t "%r" %s %b`}},
		{"2024-03-04 11:00:01 " + request + " CET", Options{LogFormat: `%{%F %T}t "%r" %s %b %{%Z}t`}},
	} {
		records, summary, err := read(t, c.options, c.content)
		if err != nil || len(records) != 1 || int64(records[0].Time) != want.UnixNano() {
			t.Errorf("%q gives %+v, %v, %v", c.content, records, summary.Fields, err)
		}
	}
}

func TestDoubtfulZonesAreRefusedWithTheFlag(t *testing.T) {
	for content, advice := range map[string]string{
		"time,key\n2024-03-04 10:00:01 CST,a":                         "--time-zone CST=",
		"time,key\n2024-03-04 10:00:01 QQT,a":                         "--time-zone QQT=",
		"time,key\n2024-03-04 10:00:01 Europe/Atlantis,a":             "--time-zone Europe/Atlantis=",
		"time,key,tz\n2024-03-04 10:00:01,a,-300":                     "--time-zone -300=",
		"time,key,uploaded\n1709546401,a,2024-03-04 10:00:01 IST":     "--time-zone IST=",
		`Jul  4 10:00:01 BST 2024 192.0.2.1 "GET /a HTTP/1.1" 200 50`: "--time-zone BST=",
	} {
		if _, _, err := read(t, Options{}, content); !problem.IsInput(err) || !strings.Contains(err.Error(), advice) {
			t.Errorf("%q gives %v", content, err)
		}
	}
	for _, given := range []string{"8", "+25:00", "IST", ""} {
		if len(problem.Collect((&Options{TimeZones: map[string]string{"CST": given}}).Check)) != 1 {
			t.Errorf("%q is taken for an offset", given)
		}
	}
}

func TestAWordThatMayBeAZoneIsNamed(t *testing.T) {
	const content = `192.0.2.1 2024-03-04 11:00:01 QQT "GET /a HTTP/1.1" 200 500`
	_, summary, err := read(t, Options{}, content)
	if err != nil || !strings.Contains(strings.Join(summary.Warnings, "\n"), "--columns zone=4") {
		t.Errorf("got %v, %v", summary.Warnings, err)
	}
	o := Options{Columns: map[string]string{"zone": "4"}, TimeZones: map[string]string{"QQT": "+01:00"}}
	records, _, err := read(t, o, content)
	if err != nil || int64(records[0].Time) != time.Date(2024, 3, 4, 10, 0, 1, 0, time.UTC).UnixNano() {
		t.Errorf("the advice gives %v, %v", records, err)
	}
}

func TestAYearIsNotASize(t *testing.T) {
	line := "192.0.2.1 Mon, 04 Mar 2024 10:00:01 GMT GET /a 200\n"
	if records, _, err := read(t, Options{}, strings.Repeat(line, 5)); err == nil && records[0].Size != 1 {
		t.Errorf("the size is %d", records[0].Size)
	}
}

func TestVisitorsZonesAreNotTheLogs(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 27))
	hits := hitsFrom(r, time.Date(2024, 3, 4, 10, 0, 0, 0, time.UTC), 2*time.Second, 30)
	content := writeTimedLog(`{"time":"TIME","timezone":"ZONE","ip":"CLIENT","request":"METHOD PATH HTTP/1.1",`+
		`"status":STATUS,"bytes":SIZE}`, hits, func(at time.Time) (string, string) {
		return at.Format(time.DateTime), pick(r, "Europe/Paris", "Asia/Tokyo", "America/Denver")
	})
	records, _, err := read(t, Options{}, content)
	if wrong := mistimed(records, hits); err != nil || wrong != "" {
		t.Errorf("misreads %s, %v", wrong, err)
	}
}

// A file this long is read by helpers too, and they are at work when the clocks go back.
func TestLongFilesKeepTheirZones(t *testing.T) {
	start := time.Date(2024, 10, 26, 12, 0, 0, 0, region(t, "Europe/Paris"))
	hits := hitsFrom(rand.New(rand.NewPCG(2, 27)), start, 10*time.Second, 3*linesBeforeHelp)
	for _, zone := range []string{"MST", "Europe/Paris"} {
		for _, form := range []string{timedLogs[0], timedLogs[6]} {
			content := writeTimedLog(form, hits, func(at time.Time) (string, string) {
				return at.Format(time.ANSIC), at.Format(zone)
			})
			records, _, err := read(t, Options{}, content)
			if wrong := mistimed(records, hits); err != nil || wrong != "" {
				t.Errorf("%s in %q: misreads %s, %v", zone, form, wrong, err)
			}
		}
	}
}

func TestTimesWithinOneMinuteAreExact(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 27))
	zones := []*time.Location{time.UTC, time.FixedZone("CET", 3600)}
	for _, layout := range []string{
		time.RFC3339Nano, "02/Jan/2006:15:04:05.000 -0700", "Jan _2 15:04:05,999999 MST 2006", "02.01.2006:15:04 MST",
	} {
		c, local := new(Options).readingClock(), time.Date(2024, 3, 4, 10, 0, 0, 0, time.UTC)
		for range 500 {
			local = local.Add(time.Duration(r.IntN(9000)-2000) * time.Millisecond)
			at := time.Date(2024, 3, 4, local.Hour(), local.Minute(), local.Second(), local.Nanosecond(),
				zones[r.IntN(8)/7])
			if !strings.Contains(layout, ":05") {
				at = at.Truncate(time.Minute)
			}
			if got, err := c.parse([]byte(at.Format(layout)), 0); err != nil || int64(got) != at.UnixNano() {
				t.Fatalf("%s is %d, %v", at.Format(layout), got, err)
			}
		}
	}
}
