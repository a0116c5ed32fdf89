package traces

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
)

// logOf writes 40 lines for 8 objects, of which every fifth was aborted halfway. The others are hits.
// In the line's form, each word in capitals stands for a value.
func logOf(header, form string) string {
	lines := []string{header}
	for i := range 40 {
		whole := 10_000 * (1 + i%8)
		sent, status := whole, "HIT"
		if i%5 == 4 {
			sent, status = whole/2, "MISS"
		}
		lines = append(lines, strings.NewReplacer(
			"WHEN", time.Unix(1709546400+int64(i), 0).UTC().Format(time.RFC3339), "PATH", fmt.Sprint("/", i%4),
			"WIDTH", fmt.Sprint(i%8/4), "OBJECT", fmt.Sprint("/", i%8), "WHOLE", fmt.Sprint(whole),
			"KILOS", fmt.Sprint(sent/1000), "SENT", fmt.Sprint(sent), "STATUS", status,
			"COUNT", map[string]string{"HIT": fmt.Sprint(2 + i), "MISS": "0"}[status],
			"FILLED", fmt.Sprint(status == "MISS"), "MARK", map[string]string{"HIT": `,"cache_hit":true`}[status],
			"DETAIL", map[string]string{"HIT": "Hit", "MISS": "OriginShieldHit"}[status],
		).Replace(form))
	}
	return strings.TrimPrefix(strings.Join(lines, "\n"), "\n")
}

func TestAMeaningIsFoundHoweverItIsWritten(t *testing.T) {
	const (
		bytesSent = 1_620_000 // 5 of each of 10 KB to 80 KB, less half of one of each
		access    = `10.0.0.1 - - [WHEN] "GET OBJECT HTTP/1.1" 200 `
		object    = `{"time":"WHEN","url":"OBJECT","status":200,"bytes":SENT,`
	)
	for _, c := range []struct{ header, form, has string }{
		{"time,url,bytes_sent,size", "WHEN,OBJECT,SENT,WHOLE", ""},
		{"time,url,status,transferred,object_size", "WHEN,OBJECT,200,SENT,WHOLE", ""},
		{"", access + `SENT "-" "curl/8.5" WHOLE`, ""},
		{"time,url,size,duration\n,,KB,µs", "WHEN,OBJECT,KILOS,250000", "took"},
		{"time,url,bytes,Response Time (µs)", "WHEN,OBJECT,SENT,250000", "took"},
		{"time,url,bytes,responseTimeMicroSec", "WHEN,OBJECT,SENT,250000", "took"},
		{"TimeGenerated,url,bytes,duration_ms_s", "WHEN,OBJECT,SENT,250", "took"},
		{"time,url,bytes,duration", "WHEN,OBJECT,SENT,PT0.25S", "took"},
		{"", "WHEN GET OBJECT 200 KILOS kB 250 ms", "took"},
		{"", "time=WHEN path=OBJECT status=200 size=KILOS kB duration=250000 us", "took"},
		{"", access + `SENT "-" "curl/8.5" 0.001 0.200 0.250`, "took"},
		{"", object + `"duration_ms":[50,200]}`, "took"},
		{"time,url,bytes,max_age (min)", "WHEN,OBJECT,SENT,1", "lifetime"},
		{"", object + `"resp_headers":{"Cache-Control":["public","max-age=60"]}}`, "lifetime"},
		{"", object + `"headers":{"accept":"*/*","cache-control":"no-cache"}}`, ""},
		{"", `{"time":"WHEN","url":"PATH","bytes":SENT,"query":{"w":WIDTH}}`, ""},
		{"", `{"time":"WHEN","url":"PATH","bytes":SENT,"originalUrl":"PATH?w=WIDTH"}`, ""},
		{"", object + `"x_cache":["MISS","STATUS"]}`, "status"},
		{"", object + `"x":0MARK}`, "status"},
		{"time,url,bytes,cache_hits", "WHEN,OBJECT,SENT,COUNT", "status"},
		{"time,url,bytes,cache_status", `WHEN,OBJECT,SENT,"STATUS from child, Hit from parent"`, "status"},
		{"", `{"EdgeStartTimestamp":"WHEN","ClientRequestURI":"OBJECT","EdgeResponseBytes":SENT,` +
			`"CacheCacheStatus":"hit","CacheTieredFill":FILLED}`, "status"},
		{"time,cs-uri-stem,sc-bytes,x-edge-result-type,x-edge-detailed-result-type", "WHEN,OBJECT,SENT,Hit,DETAIL",
			"status"},
	} {
		records, summary, err := read(t, Options{Observe: true}, logOf(c.header, c.form))
		if err != nil {
			t.Errorf("%s: %v", c.form, err)
			continue
		}
		objects, _, _ := tally(records)
		if objects != 8 || summary.Result().BytesSent != bytesSent {
			t.Errorf("%s has %d objects in %+v", c.form, objects, summary.Result())
		}
		for i, r := range records {
			lifetime := map[bool]time.Duration{true: time.Minute, false: Unstated}[c.has == "lifetime"]
			if summary.Caching[r.Caching].MaxAge != lifetime ||
				c.has == "took" && r.Took.Duration().Round(time.Millisecond) != 250*time.Millisecond ||
				c.has == "status" && r.Status != map[bool]CacheStatus{true: Miss, false: Hit}[i%5 == 4] {
				t.Errorf("%s gives %+v, with %v and %v", c.form, r, summary.Fields, summary.Caching)
				break
			}
		}
	}
}

func TestWhatCannotBeSettledIsSaid(t *testing.T) {
	for _, c := range []struct{ header, form, says string }{
		{"time,url,bytes,cache_control,surrogate_control", "WHEN,OBJECT,SENT,no-store,max-age=60",
			"--columns max_age=surrogate_control"},
		{"time,url,bytes,expires", "WHEN,OBJECT,SENT,WHEN", "cannot be read as one"},
		{"time,gmtoff,url,bytes", "2024-03-04 10:00:00,3600,OBJECT,SENT", "hours off"},
		{"time,url,status,bytes", "WHEN,OBJECT,200,SENT\nWHEN,OBJECT,200,-1", "40 of the requests have a blank"},
		{"", `10.0.0.1:40000 [04/Mar/2024:10:00:01.208] fe be/s1 0/0/0/1/9 200 SENT - - ---- 1/1/0/0/0 0/0 ` +
			`{a|} {STATUS} "GET OBJECT HTTP/1.1"`, "--log-format"},
	} {
		_, summary, err := read(t, Options{}, logOf(c.header, c.form))
		testkit.Must(t, err)
		if !strings.Contains(strings.Join(summary.Warnings, ""), c.says) {
			t.Errorf("%s has the warnings %q", c.form, summary.Warnings)
		}
	}
	first := logOf("time,url,bytes,took", "WHEN,OBJECT,SENT,5")
	_, _, err := read(t, Options{}, first+"\ntime,url,took,bytes\n1,/a,5,9")
	if err == nil || !strings.Contains(err.Error(), "another header") {
		t.Errorf("with columns that change places: %v", err)
	}
}

func TestTimesInSeveralColumns(t *testing.T) {
	for _, log := range []string{
		"date,time,ampm,url\n2024-03-04,11:59:00,AM,/a\n2024-03-04,12:59:00,PM,/a\n2024-03-04,01:59:00,PM,/a",
		"time_utc,timezone,url\n2024-03-31 00:30:00,CET,/a\n2024-03-31 01:30:00,CEST,/a\n2024-03-31 02:30:00,CEST,/a",
	} {
		records, _, err := read(t, Options{}, log)
		testkit.Must(t, err)
		if lasts := time.Duration(records[2].Time - records[0].Time); lasts != 2*time.Hour {
			t.Errorf("%s lasts %v", log, lasts)
		}
	}
}
