package traces

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
)

// formatted pairs a server's configuration with the lines that it writes for the clean file's requests.
var formatted = []struct{ format, lines string }{
	{
		`log_format main '$remote_addr - $remote_user [$time_local] '
		                 '"$request" $status $request_length $body_bytes_sent "$http_user_agent"';`,
		`192.0.2.1 - - [04/Mar/2024:00:00:0%d +0000] "GET /%s HTTP/1.1" 200 77 %d "a \"b\" c"`,
	},
	{
		`$msec|$upstream_status|$status|$host$request_uri|$bytes_sent|$sent_http_content_length`,
		`170951040%d.000|502, 200|200|x.org/%s|9999|%d`,
	},
	{
		`$time_iso8601 $upstream_addr $request $status $body_bytes_sent`,
		`2024-03-04T01:00:0%d+01:00 10.0.0.1:80, 10.0.0.2:80 GET /%s HTTP/2.0 200 %d`,
	},
	{
		`log_format j escape=json '{"t":"$time_iso8601","u":"$uri","a":"$args","n":$body_bytes_sent}';`,
		`{"t":"2024-03-04T00:00:0%dZ","u":"/","a":"%s","n":%d}`,
	},
	{
		`LogFormat "%h %l %u %t \"%r\" %>s %D %b" timed`,
		`h - - [04/Mar/2024:00:00:0%d +0000] "GET /%s HTTP/1.1" 200 31337 %d`,
	},
	{`%{%m/%d/%Y %H:%M:%S}t\t%a\t%m\t%U%q\t%s\t%>s\t%B`, "03/04/2024 00:00:0%d\t192.0.2.1\tGET\t/?%s\t302\t200\t%d"},
	{`%h %t "%r" %>s %b`, `Mar  4 00:09:00 web1 httpd[7]: h [04/Mar/2024:00:00:0%d +0000] "GET /%s HTTP/1.1" 200 %d`},
}

func TestLogFormat(t *testing.T) {
	for _, f := range formatted {
		records, summary, err := read(t, Options{LogFormat: f.format}, rows(f.lines+"\n"))
		if got := shape(records); err != nil || got != cleanShape {
			t.Errorf("%s\nreads as %s in %+v, with error %v", f.format, got, summary, err)
		}
	}
}

func TestClientIsFoundWhereverItStands(t *testing.T) {
	const stamp, rest = ` [04/Mar/2024:00:00:00 +0000] `, `"GET /a HTTP/1.1" 200 5`
	for _, form := range []string{
		`10.0.0.1 (%s) - -` + stamp + rest, `"%s, 10.1.1.1" 10.0.0.1 - -` + stamp + rest,
		`10.0.0.1 - -` + stamp + rest + ` "-" "-" "%s"`,
		`192.0.2.80 %s - -` + stamp + rest, `access.log.N:%s - -` + stamp + rest,
		`%s:5000N - -` + stamp + rest, `web-N nginx %s - -` + stamp + rest,
		`2024-03-04,webN,"%s - -` + stamp + strings.ReplaceAll(rest, `"`, `""`) + `"`,
	} {
		header := map[bool]string{true: "_time,host,_raw"}[strings.HasPrefix(form, "2024")]
		records, summary, err := read(t, Options{}, lines(header, func(i int) string {
			return fmt.Sprintf(strings.Replace(form, "N", fmt.Sprint(i%3), 1), fmt.Sprint("203.0.113.", i%4))
		}))
		if objects, bytes, clients := tally(records); err != nil || objects != 1 || bytes != 150 || clients != 4 {
			t.Errorf("%s\ngives %d objects, %d bytes and %d clients in %+v, with error %v",
				form, objects, bytes, clients, summary, err)
		}
	}
}

func TestColumnsByDottedPath(t *testing.T) {
	lines := rows(`{"at":{"s":170951040%d},"key":"x","a":{"b.c":[{"d":"%s"}],"n":{"n":%d}}}` + "\n")
	records, summary, err := read(t, columns("time=at.s,key=a.b.c.0.d,size=a.n.n"), lines)
	got := shape(records)
	if err != nil || got != cleanShape || summary.Fields["key"] != "a.b.c.0.d" || summary.Fields["example"] != "a" {
		t.Errorf("%s in %+v, with error %v", got, summary, err)
	}
}

func TestUnknownColumnsAreRefused(t *testing.T) {
	for given, want := range map[string]string{
		"=key": `unknown column ""`, "kye=1": `did you mean "key"`, "key=9": `no column "9"`, "key=none": "needs a key",
	} {
		_, _, err := read(t, columns(given), cleanCSV)
		if !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", given, err, want)
		}
	}
}

func TestOneOddRowNeverSinksASmallFile(t *testing.T) {
	access := rows(`h - - [04/Mar/2024:00:00:0%d +0000] "GET /%s HTTP/1.1" 200 %d` + "\n")
	for _, content := range []string{
		cleanCSV + "Total,,3020\n", cleanCSV + ",Total,3020\n", cleanCSV + ",,3020\n",
		cleanCSV + "(3 rows)\n", cleanCSV + "Exported on 5 March 2024\n",
		strings.Replace(cleanCSV, "\n", "\ns,,bytes\n", 1), strings.Replace(cleanCSV, "\n", "\n----,---,----\n", 1),
		access + "3 lines matched\n", "Access log\n" + access, rows("170951040%d %s %d\n") + "end\n",
	} {
		records, summary, err := read(t, Options{}, content)
		if got := shape(records); err != nil || got != cleanShape || len(summary.Skipped) != 1 {
			t.Errorf("%q\nreads as %s in %+v, with error %v", content, got, summary, err)
		}
	}
}

// lines writes 30 rows under a header.
func lines(header string, row func(i int) string) string {
	for i := range 30 {
		header += "\n" + row(i)
	}
	return header
}

func TestWhatSmellsWrongIsAWarning(t *testing.T) {
	for want, content := range map[string]string{
		"the same key":  lines("time,key,size", func(i int) string { return fmt.Sprintf("%d,a,9", i) }),
		"key is unique": lines("time,key,size", func(i int) string { return fmt.Sprintf("%d,k%[1]d,9", i) }),
		"different client": lines("time,key,size,client", func(i int) string {
			return fmt.Sprintf("%d,k%d,9,c%[1]d", i, i%3)
		}),
		"were skipped": lines("time,key,size,status", func(i int) string {
			return fmt.Sprintf("%d,k%d,9,%d", i, i%2, []int{200, 404, 404}[i%3])
		}),
		"like an HTTP sta": lines("time,key,size,x", func(i int) string {
			return fmt.Sprintf("%d,k%d,9,%d", i, i%2, []int{200, 200, 404}[i%3])
		}),
		"has no sizes": lines("time,key,size", func(i int) string { return fmt.Sprintf("%d,k%d,0", i, i%3) }),
	} {
		_, summary, err := read(t, Options{}, content)
		testkit.Must(t, err)
		if len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], want) {
			t.Errorf("got %q, want only %q", summary.Warnings, want)
		}
	}
}

func TestDoubtIsRefusedWithTheFlagThatSettlesIt(t *testing.T) {
	for _, c := range []struct{ content, says, settled string }{
		{lines("", func(i int) string {
			return fmt.Sprintf("192.0.2.1 [04/Mar/2024:00:00:00 +0000] %d 200 %d \"GET /%d HTTP/1.1\"",
				5000*(1+i%3), 9000*(3-i%3), i%3)
		}), "--columns size=3", "size=3"},
		{
			lines("time,url,path,status", func(i int) string {
				return fmt.Sprintf("%d,https://example.org/%d,/img/%d,200", i, i%2, i%3)
			}), "--columns key=path", "key=path",
		},
		{lines("", func(i int) string {
			return fmt.Sprintf(
				"web%d.example.com 192.0.2.1 - - [04/Mar/2024:00:00:00 +0000] \"GET /%d HTTP/1.1\" 200 5", i%2, i%3)
		}), "--columns host=none", "host=none"},
		{
			lines("id,name,size", func(i int) string { return fmt.Sprintf("%d,n%d,9", i, i%3) }),
			"--columns key=NAME", "key=name",
		},
	} {
		if _, _, err := read(t, Options{}, c.content); !problem.IsInput(err) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q", err, c.says)
		}
		records, _, err := read(t, columns(c.settled), c.content)
		if objects, _, _ := tally(records); err != nil || len(records) != 30 || objects != 3 {
			t.Errorf("%s gives %d requests for %d objects, and error %v", c.settled, len(records), objects, err)
		}
	}
}
