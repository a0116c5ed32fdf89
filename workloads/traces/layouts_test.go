package traces

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// A hit is what a server knows of a request, whichever way it then writes it.
type hit struct {
	at                   time.Time
	method, path, client string
	status, size         int
	// Only some layouts have these.
	query, pop     string
	offset, maxAge int
	cached         bool
	took           time.Duration
}

// traffic has the features of a real log: popular objects, returning clients, errors and posts.
func traffic(r *rand.Rand, count int) (hits []hit) {
	sizes := make([]int, max(count/4, 4))
	for i := range sizes {
		sizes[i] = 700 + r.IntN(200_000)
	}
	at := time.Date(2024, 3, 14, 23, 58, 0, 0, time.UTC)
	for range count {
		at = at.Add(time.Duration(r.IntN(3)) * time.Second)
		object := min(r.IntN(len(sizes)), r.IntN(len(sizes)))
		h := hit{
			at:     at,
			method: "GET",
			path:   fmt.Sprintf("/img/%d.jpg", object),
			client: fmt.Sprintf("198.51.100.%d", 1+r.IntN(3+count/10)),
			status: 200,
			size:   sizes[object],
			query:  pick(r, "", "w=100", "w=200&h=100"),
			pop:    pick(r, "FRA", "LHR", "NRT"),
			maxAge: []int{60, 3600, 86400}[object%3],
			cached: r.IntN(3) > 0,
			took:   time.Duration(1+r.IntN(pick(r, 90, 900, 3000))) * time.Millisecond,
		}
		switch r.IntN(12) {
		case 0:
			h.path, h.status, h.size = "/missing", 404, 153
		case 1:
			h.method, h.path, h.size = "POST", "/login", 20+r.IntN(50)
		case 2:
			h.status, h.offset, h.size = 206, 100*r.IntN(5), 200
		}
		hits = append(hits, h)
	}
	return hits
}

// A loggedField is one column of a layout, and the names that it might go by.
type loggedField struct {
	names string
	value func(hit) string
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// meaningfulFields returns what every layout has. Some of the names usually mean something else.
func meaningfulFields(r *rand.Rand) []loggedField {
	layout := pick(r, time.RFC3339, "02/Jan/2006:15:04:05 -0700", time.DateTime, "seconds", "milliseconds")
	port := r.IntN(4) == 0
	fields := []loggedField{
		{"time timestamp ts @timestamp date when start", func(h hit) string {
			if number, ok := map[string]int64{"seconds": h.at.Unix(), "milliseconds": h.at.UnixMilli()}[layout]; ok {
				return fmt.Sprint(number)
			}
			return h.at.Format(layout)
		}},
		{"client remote_addr ip client_ip host remote source peer", func(h hit) string {
			if port {
				return fmt.Sprintf("%s:%d", h.client, 32768+r.IntN(28000))
			}
			return h.client
		}},
		{"status code response status_code result rc", func(h hit) string { return fmt.Sprint(h.status) }},
		{"size bytes body_bytes_sent length sent out", func(h hit) string { return fmt.Sprint(h.size) }},
	}
	if r.IntN(2) == 0 {
		return append(fields, loggedField{
			"request request_line req r", func(h hit) string { return h.method + " " + h.path + " HTTP/1.1" },
		})
	}
	return append(fields,
		loggedField{"method verb request_method type m", func(h hit) string { return h.method }},
		loggedField{"url path uri request file resource u", func(h hit) string { return h.path }})
}

// extraFields returns columns that a careless reader could take for those that matter.
func extraFields(r *rand.Rand) []loggedField {
	number := func(least, span int) func(hit) string {
		return func(hit) string { return fmt.Sprint(least + r.IntN(span)) }
	}
	oneOf := func(values ...string) func(hit) string { return func(hit) string { return pick(r, values...) } }
	return []loggedField{
		{"id request_id key trace", func(hit) string { return fmt.Sprintf("%016x", r.Uint64()) }},
		{"request_length size bytes_received in", number(380, 60)},
		{"port server_port", oneOf("443")},
		{"pid id worker", number(4100, 4)},
		{"referer url source", oneOf("-", "https://example.org/", "https://example.org/gallery")},
		{"user_agent agent client", oneOf("Mozilla/5.0 (X11; Linux x86_64)", "curl/8.5.0")},
		{"upstream_addr server_addr backend", oneOf("10.0.0.1:8080", "10.0.0.2:8080")},
		{"hostname host node server", oneOf("web1", "web2")},
		{"host vhost domain", oneOf("www.example.com")},
		{"source file path", oneOf("/var/log/nginx/access.log")},
		{"scheme type", oneOf("https")},
		{"user remote_user", oneOf("-")},
	}
}

// randomLayout returns the header, which may be blank, and what writes a line.
func randomLayout(r *rand.Rand, optional []optionalField) (header string, write func(hit) string) {
	fields, extras := meaningfulFields(r), extraFields(r)
	for _, f := range optional {
		fields = append(fields, f.loggedField)
	}
	for _, i := range r.Perm(len(extras))[:r.IntN(6)] {
		fields = append(fields, extras[i])
	}
	var names []string
	for i, f := range fields {
		name := pick(r, strings.Fields(f.names)...)
		if slices.Contains(names, name) {
			name = fmt.Sprintf("field%d", i)
		}
		names = append(names, name)
	}
	r.Shuffle(len(fields), func(i, j int) {
		fields[i], fields[j], names[i], names[j] = fields[j], fields[i], names[j], names[i]
	})
	joined := func(separator string, cell func(name, value string) string) func(hit) string {
		return func(h hit) string {
			var cells []string
			for i, f := range fields {
				cells = append(cells, cell(names[i], f.value(h)))
			}
			return strings.Join(cells, separator)
		}
	}
	bare := func(_, value string) string { return value }
	quoted := func(_, value string) string {
		if strings.ContainsAny(value, " ;,") {
			return `"` + value + `"`
		}
		return value
	}
	separator := pick(r, ",", ";", "\t", "|")
	switch r.IntN(7) {
	case 0:
		return strings.Join(names, separator), joined(separator, quoted)
	case 1:
		return "", joined(separator, quoted)
	case 2:
		return "#Fields: " + strings.Join(names, " "), joined("\t", bare)
	case 3:
		write = joined(" ", func(name, value string) string {
			return strings.TrimPrefix(name, "@") + "=" + quoted(name, value)
		})
	case 4:
		members := joined(",", func(name, value string) string { return fmt.Sprintf("%q:%q", name, value) })
		form := pick(r, "{%s}", `{"level":"info","http":{%s}}`)
		write = func(h hit) string { return fmt.Sprintf(form, members(h)) }
	default:
		write = joined(" ", quoted)
	}
	for range r.IntN(3) {
		write = collected(r, write)
	}
	return "", write
}

// collected adds what a log collector does. Its own time is later than the request's.
func collected(r *rand.Rand, write func(hit) string) func(hit) string {
	kind := r.IntN(8)
	return func(h hit) string {
		line, later := write(h), h.at.Add(90*time.Second)
		stamp := later.Format("2006-01-02T15:04:05.000000000Z")
		escaped, _ := json.Marshal(line + "\n")
		return []string{
			later.Format(time.Stamp) + " web1 nginx[812]: " + line,
			"<134>1 " + stamp + " web1 nginx 812 - - " + line,
			"web-1  | " + line,
			stamp + " stdout F " + line,
			stamp + " " + line,
			"[pod/web-5d9/nginx] " + line,
			fmt.Sprintf(`{"log":%s,"stream":"stdout","time":%q}`, escaped, stamp),
			fmt.Sprintf(`{"@timestamp":%q,"host":{"name":"web1"},"message":%s}`, stamp, escaped),
		}[kind]
	}
}
