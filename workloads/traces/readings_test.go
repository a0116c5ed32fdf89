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
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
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
		switch name, _, _ := strings.Cut(summary.Fields[flag[2]], " ("); {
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
