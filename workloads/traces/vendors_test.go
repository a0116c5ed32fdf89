package traces

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// tally counts what a user would check first.
func tally(records []Record) (objects int, bytes units.Bytes, clients int) {
	keys, addresses := map[policies.Key]bool{}, map[uint64]bool{}
	for _, r := range records {
		keys[policies.KeyOf(r.Photo, int(r.Variant))] = true
		bytes += r.Size
		if r.Client != 0 {
			addresses[r.Client] = true
		}
	}
	return len(keys), bytes, len(addresses)
}

// columns reads the value of --columns.
func columns(flag string) Options {
	o := Options{Columns: map[string]string{}}
	for pair := range strings.SplitSeq(flag, ",") {
		if field, column, found := strings.Cut(pair, "="); found {
			o.Columns[field] = column
		}
	}
	return o
}

// Most of the logs hold the same ten lines, as each product would write them.
func TestLogsAsProductsWriteThem(t *testing.T) {
	table, err := os.ReadFile("testdata/logs/expected.tsv")
	testkit.Must(t, err)
	for _, line := range strings.Split(strings.TrimRight(string(table), "\n"), "\n")[1:] {
		cells := strings.Split(line, "\t")
		file, flags, want := cells[0], cells[1], cells[2:]
		t.Run(file, func(t *testing.T) {
			options := columns(strings.TrimPrefix(flags, "--columns "))
			records, summary, err := readPaths(t.Context(), options, filepath.Join("testdata/logs", file))
			testkit.Must(t, err)
			objects, bytes, clients := tally(records)
			for i, got := range []int{len(records), objects, int(bytes), clients} {
				if want[i] != "" && fmt.Sprint(got) != want[i] {
					t.Errorf("%s: %d, want %s; read as %+v",
						[]string{"requests", "objects", "bytes", "clients"}[i], got, want[i], summary)
				}
			}
			lasts := float64(records[len(records)-1].Time-records[0].Time) / 1e9
			if strings.HasPrefix(file, "msr") && lasts != 7 {
				t.Errorf("the trace lasts %g s, want 7", lasts)
			}
		})
	}
}

// told gives what a record has of its cache status, response time, site, size, range and lifetime.
func told(r Record, summary Summary) string {
	parts := []string{[]string{"unsaid", "hit", "miss"}[r.Status]}
	if r.Took != 0 {
		parts = append(parts, fmt.Sprintf("%.3gms", r.Took.Duration().Seconds()*1e3))
	}
	if r.Site != 0 {
		parts = append(parts, summary.Sites[r.Site])
	}
	parts = append(parts, fmt.Sprintf("%dB", r.Size))
	if r.Length != 0 {
		parts = append(parts, fmt.Sprintf("%d+%d", r.Offset, r.Length))
	}
	if r.Caching != 0 {
		parts = append(parts, summary.Caching[r.Caching].MaxAge.String())
	}
	return strings.Join(parts, " ")
}

// Each line is the template with the cells of one of the rows, which have bars between them.
var vendorsColumns = []struct {
	vendor, head, template string
	rows                   []string
	want                   string
}{
	{
		"cloudfront", "#Fields: date time x-edge-location sc-bytes cs-method cs-uri-stem sc-status " +
			"x-edge-result-type time-taken sc-range-start sc-range-end\n",
		"2024-03-04\t10:00:01\tFRA56-P1\t%s\tGET\t/a\t%s\t%s\t%s\t%s\t%s",
		[]string{"900|200|RefreshHit|2|-|-", "100|206|Hit|0.004|50|149"},
		"miss 2e+03ms FRA56-P1 900B, hit 4ms FRA56-P1 900B 50+100",
	},
	{
		"cloudfront-realtime", "",
		"1709546401.250\t192.0.2.1\t0.001\t%s\t%s\tGET\thttps\td1.example.net\t/a\t80\tIAD89-C3\tid\ta.example\t%s\t" +
			"HTTP/2.0\tIPv4\tagent\t-\t-\t-\tHit\t-\tTLSv1.3\tAES\t%s\t-\t-\timage/png\t%s\t%s\t%s\t5000\tHit\t" +
			"US\t-\t-\t*\t-\t-\t0",
		[]string{"200|900|0.250|Miss|900|-|-", "206|100|0.004|Hit|100|50|149"},
		"miss 250ms IAD89-C3 900B, hit 4ms IAD89-C3 900B 50+100",
	},
	{
		"cloudflare", "", `{"ClientRequestURI":"/a","EdgeResponseBytes":900,"EdgeColoCode":"DUS",` +
			`"EdgeStartTimestamp":1709546401000000000,"EdgeEndTimestamp":1709546401%s000000,` +
			`"EdgeTimeToFirstByteMs":1,"CacheCacheStatus":"%s","ResponseHeaders":{"cache-control":"max-age=60"}}`,
		[]string{"250|expired", "004|updating"}, "miss 250ms DUS 900B 1m0s, hit 4ms DUS 900B 1m0s",
	},
	{
		"cloudflare", "", `{"ClientRequestURI":"/a","EdgeResponseBytes":900,"EdgeTimeToFirstByteMs":%s,` +
			`"EdgeStartTimestamp":"2024-03-04T10:00:01Z","EdgeEndTimestamp":"2024-03-04T10:00:02Z"}`,
		[]string{"250", "4"}, "unsaid 250ms 900B, unsaid 4ms 900B",
	},
	{
		"fastly", "", `{"url":"/a","response_body_size":900,"fastly_server":"cache-fra19146-FRA",` +
			`"response_state":"%s","time_elapsed":%s}`,
		[]string{"PASS|250000", "HIT-STALE|400"},
		"miss 250ms cache-fra19146-FRA 900B, hit 0.4ms cache-fra19146-FRA 900B",
	},
	{
		"akamai", "", `{"cliIP":"192.0.2.1","reqPath":"a","statusCode":"%s","bytes":"%s","range":"%s",` +
			`"maxAgeSec":"60","cacheStatus":"%s","turnAroundTimeMSec":"%s","transferTimeMSec":"3"}`,
		[]string{"200|900|-|0|247", "206|100|50-149|1|1"}, "miss 250ms 900B 1m0s, hit 4ms 900B 50+100 1m0s",
	},
	{
		"akamai", "", `{"cliIP":"192.0.2.1","reqPath":"a","bytes":"900","turnAroundTimeMSec":"1","downloadTime":"%s"}`,
		[]string{"250", "4"}, "unsaid 250ms 900B, unsaid 4ms 900B",
	},
	{
		"google-cloud", "", `{"timestamp":"2024-03-04T10:00:01Z","jsonPayload":{"cacheId":"LHR-1209ea83"},` +
			`"httpRequest":{"requestUrl":"https://a.example/a","responseSize":"900","latency":"0.004s"%s}}`,
		[]string{"", `,"cacheHit":true`, `,"cacheHit":true,"cacheValidatedWithOriginServer":true`},
		"miss 4ms LHR-1209ea83 900B, hit 4ms LHR-1209ea83 900B, miss 4ms LHR-1209ea83 900B",
	},
	{
		"azure", "trackingReference_s,requestUri_s,responseBytes_s,pop_s,cacheStatus_s,timeTaken_d\n",
		"x,https://a.example/a,900,AMS,%s,%s",
		[]string{"REMOTE_HIT|0.25", "HIT|0.004"}, "miss 250ms AMS 900B, hit 4ms AMS 900B",
	},
	{
		"alibaba", "",
		`[14/Mar/2024:18:00:01 +0800] 192.0.2.1 - %s "-" "GET http://a.example/a" 200 300 900 %s "agent" "image/png"`,
		[]string{"250|MISS", "4|HIT"}, "miss 250ms 900B, hit 4ms 900B",
	},
	{
		"alibaba", "unixtime,domain,uri,return_code,request_size,response_size,request_time,hit_info,http_range\n",
		"1709546401,a.example,/a,%s,300,%s,%s,%s,%s",
		[]string{"200|900|250|MISS|-", "206|100|4|HIT|bytes=50-149"}, "miss 250ms 900B, hit 4ms 900B 50+100",
	},
	{
		"minio", "", `{"time":"2024-03-04T10:00:01Z","api":{"name":"%s","bucket":"b",%s"statusCode":%s,"tx":100,` +
			`"timeToResponse":"4000000ns"},"responseHeader":{"Location":"x"%s}}`,
		[]string{
			`PutObject|"object":"a",|200|`, "ListObjectsV2||200|", `HeadObject|"object":"a",|200|`,
			`GetObject|"object":"a",|206|,"Content-Range":"bytes 50-149/900"`,
		},
		"unsaid 4ms 900B 50+100",
	},
	{
		"caddy", "", `{"request":{"remote_ip":"192.0.2.1","uri":"/a","headers":{%s}},"status":%s,"size":%s,` +
			`"duration":0.004,"resp_headers":{"Cache-Status":["Souin; %s"],"Cache-Control":["max-age=60"]}}`,
		[]string{"|200|900|fwd=uri-miss; stored", `"Range":["bytes=50-149"]|206|100|hit; ttl=59`},
		"miss 4ms 900B 1m0s, hit 4ms 900B 50+100 1m0s",
	},
	{
		"traefik", "", `{"RequestPath":"/a","DownstreamStatus":%s,"DownstreamContentSize":%s,"Duration":4000000,` +
			`"downstream_X-Cache":"%s"%s}`,
		[]string{"200|900|MISS|", `206|100|HIT|,"request_Range":"bytes=50-149"`}, "miss 4ms 900B, hit 4ms 900B 50+100",
	},
	{
		"ecs", "", `{"url":{"path":"/a"},"http":{"response":{"status_code":200,"bytes":900}},"event":{"duration":%s}}`,
		[]string{"250000000"}, "unsaid 250ms 900B",
	},
	{
		"envoy", "", `[2024-03-04T10:00:01.250Z] "GET /a HTTP/1.1" 200 %s 0 900 %s - "192.0.2.1" "agent" "id" "a" "-"`,
		[]string{"-|250", "RFCF|4"}, "miss 250ms 900B, hit 4ms 900B",
	},
	{
		"envoy", "", `{"path":"/a","response_code":200,"bytes_sent":900,"response_flags":"%s","duration":%s}`,
		[]string{"-|250", "RFCF|4"}, "miss 250ms 900B, hit 4ms 900B",
	},
	{
		"har", "", `{"startedDateTime":"2024-03-04T10:00:01Z","time":4,"request":{"url":"https://a.example/%s",` +
			`"headers":[%s]},"response":{"status":%s,"bodySize":%s,"content":{"size":5000},"headers":[%s]}}`,
		[]string{
			`a||200|-1|{"name":"Content-Length","value":"900"},{"name":"CF-Cache-Status","value":"EXPIRED"}`,
			`a|{"name":"range","value":"bytes=50-149"}|206|100|{"name":"x-cache","value":"MISS"},` +
				`{"name":"X-Cache","value":"HIT"}`,
			`b||200|700|{"name":"cache-control","value":"max-age=60"},{"name":"Cache-Control","value":"public"}`,
			`c||206|100|{"name":"Content-Range","value":"bytes 0-99/800"},{"name":"Cache-Status","value":"a; hit"}`,
			"d||200|0|",
		},
		"miss 4ms 900B, hit 4ms 900B 50+100, unsaid 4ms 700B 1m0s, hit 4ms 800B 0+100, unsaid 4ms 5000B",
	},
	{
		"alb", "", `https 2024-03-04T10:00:01.250Z app/lb/1 192.0.2.1:5000 10.0.0.9:80 %s 200 200 120 900 ` +
			`"GET https://a.example:443/a HTTP/1.1" "agent" - -`,
		[]string{"0.010 0.200 0.040", "0.001 -1 -1"}, "unsaid 250ms 900B, unsaid 900B",
	},
	{
		"haproxy", "", `192.0.2.1:5000 [04/Mar/2024:10:00:01.250] fe be/%s 200 900 - - ---- 1/1/0/0/0 0/0 ` +
			`"GET /a HTTP/1.1"`,
		[]string{"s1 1/0/9/200/250", "<CACHE> 0/0/0/0/+4"}, "miss 250ms 900B, hit 4ms 900B",
	},
	{
		"haproxy", "", `192.0.2.1:5000 [04/Mar/2024:10:00:01.250] fe be/%s 200 900 - - ---- 1/1/0/0/0 0/0 ` +
			`{a.example} "GET /a HTTP/1.1"`,
		[]string{"s1 1/0/9/200/250"}, "unsaid 250ms 900B",
	},
	{
		"nginx-proxy-manager", "", `[04/Mar/2024:10:00:01 +0000] %s 200 - GET https a.example "/a" ` +
			`[Client 192.0.2.1] [Length 900] [Gzip -] [Sent-to 10.0.0.9] "agent" "-"`,
		[]string{"EXPIRED 200", "STALE -"}, "miss 900B, hit 900B",
	},
	{
		"bunny", "", "%s|%s|1709546401250|1200|7|192.0.2.1|-|https://a.example/a|SYD|agent|id|AU|%s|%s|-",
		[]string{"MISS|200|900|-", "HIT|206|100|bytes=50-149"}, "miss SYD 900B, hit SYD 900B 50+100",
	},
	{
		"squid", "", "1709546401.250 %s 192.0.2.1 %s/200 900 GET http://a.example/a - HIER_NONE/- image/png",
		[]string{"250|TCP_REFRESH_UNMODIFIED", "4|TCP_REFRESH_FAIL_OLD"}, "miss 250ms 900B, hit 4ms 900B",
	},
	{"msr", "", "128166372003061629,web,0,Read,4096,512,%s", []string{"2500000"}, "unsaid 250ms 512B"},
	{"arc", "", "%s 1 0 0", []string{"7", "8", "7"}, "unsaid 512B, unsaid 512B, unsaid 512B"},
}

func TestVendorsOwnColumns(t *testing.T) {
	for _, c := range vendorsColumns {
		t.Run(c.vendor, func(t *testing.T) {
			content := c.head
			for _, row := range c.rows {
				line := c.template
				for cell := range strings.SplitSeq(row, "|") {
					line = strings.Replace(line, "%s", cell, 1)
				}
				content += line + "\n"
			}
			records, summary, err := read(t, Options{Observe: true}, content)
			testkit.Must(t, err)
			var got []string
			for _, r := range records {
				got = append(got, told(r, summary))
			}
			guessed := strings.Contains(summary.Fields["response_time"], "guessed")
			if strings.Join(got, ", ") != c.want || summary.Vendor != c.vendor || guessed {
				t.Errorf("got %q, want %q; read as %+v", got, c.want, summary)
			}
		})
	}
}

// The file is long enough to be read by several goroutines.
func TestHeadersThatFirstComeAfterTheSample(t *testing.T) {
	const line = `{"request":{"remote_ip":"192.0.2.1","uri":"/a","headers":{%s}},"status":%d,"size":%d}` + "\n"
	plain := strings.Repeat(fmt.Sprintf(line, "", 200, 900), 20_000)
	records, summary, err := read(t, Options{}, plain+fmt.Sprintf(line, `"Range":["bytes=50-149"]`, 206, 100))
	testkit.Must(t, err)
	if got := told(records[len(records)-1], summary); got != "unsaid 900B 50+100" {
		t.Errorf("the last request is %s", got)
	}
}

func TestUsersColumnComesBeforeAFormula(t *testing.T) {
	options := columns("response_time=7:s")
	options.Observe = true
	records, summary, err := read(t, options, "https 2024-03-04T10:00:01.250Z app/lb/1 192.0.2.1:5000 10.0.0.9:80 "+
		`0.010 0.200 0.040 200 200 120 900 "GET https://a.example:443/a HTTP/1.1" "agent" - -`)
	testkit.Must(t, err)
	if got := told(records[0], summary); got != "unsaid 200ms 900B" {
		t.Errorf("the request is %s", got)
	}
}
