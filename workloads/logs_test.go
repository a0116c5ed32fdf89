package workloads_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
	"github.com/cachescape/cachescape/workloads/traces"
)

// tallyLog counts what analyze would.
func tallyLog(t *testing.T, path string, options traces.Options) map[string]float64 {
	t.Helper()
	source, err := traces.NewSource([]string{path}, options)
	testkit.Must(t, err)
	var all []traces.Record
	_, err = source.Read(t.Context(), func(batch []traces.Record) error {
		all = append(all, batch...)
		return nil
	})
	testkit.Must(t, err)
	objects, clients, bytes := map[uint64]bool{}, map[uint64]bool{}, 0.0
	for _, r := range all {
		objects[r.Photo], clients[r.Client] = true, true
		bytes += float64(r.Size)
	}
	delete(clients, 0)
	return map[string]float64{
		"requests": float64(len(all)), "objects": float64(len(objects)), "clients": float64(len(clients)),
		"bytes": bytes, "duration_s": float64(all[len(all)-1].Time-all[0].Time) / 1e9,
	}
}

func TestEveryColumnOfALogIsAccountedFor(t *testing.T) {
	folder := runtest.Path(t, "faults/logs") + "/"
	table, err := os.ReadFile(folder + "expected.tsv")
	testkit.Must(t, err)
	lines := strings.Split(strings.TrimRight(string(table), "\n"), "\n")
	heads := strings.Split(lines[0], "\t")
	paths := map[string]string{
		"hit_ratio": "observed.hit_ratio", "mean_ms": "observed.latency_ms.mean", "edge_hits": "tiers.edge.hits",
		"origin_bytes": "tiers.origin.bytes_sent",
	}
	tolerances := map[string]float64{"duration_s": 1, "hit_ratio": 0.001, "mean_ms": 0.3}
	for _, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		t.Run(cells[0], func(t *testing.T) {
			options := scenarios.Options{Trace: []string{folder + cells[0]}}
			if field, column, found := strings.Cut(strings.TrimPrefix(cells[1], "--columns "), "="); found {
				options.Set = []string{"workload.columns." + field + "=" + column}
			}
			s, err := scenarios.Load(folder+"one.yaml", options)
			o := runtest.Run(t, s, err)
			counted := tallyLog(t, folder+cells[0], s.Workload.Options)
			for i, head := range heads {
				want, err := strconv.ParseFloat(cells[i], 64)
				if got, isCounted := counted[head]; err == nil && isCounted {
					testkit.Near(t, head, got, want, tolerances[head])
				} else if err == nil {
					o.Want(paths[head], want, tolerances[head])
				}
			}
		})
	}
}

// filmLog has 20,000 requests for 20 films, of which the first for each has one answer and the rest another.
func filmLog(t *testing.T, first, rest string) []string {
	var log strings.Builder
	for i := range 20_000 {
		answer := rest
		if i < 20 {
			answer = first
		}
		at := time.Date(2026, 7, 1, 0, 0, i, 0, time.UTC).Format("02/Jan/2006:15:04:05 -0700")
		fmt.Fprintf(&log, "10.0.0.%d - - [%s] \"GET /f%d.mp4 HTTP/1.1\" %s\n", i%97, at, i%20, answer)
	}
	return []string{testkit.File(t, "access.log", log.String())}
}

func TestALineHasItsOwnBytesAndACacheTheObjects(t *testing.T) {
	play := func(name string, trace []string, changes ...string) runtest.Outcome {
		s, err := scenarios.Load(runtest.Path(t, "faults/"+name+".yaml"), scenarios.Options{Trace: trace, Set: changes})
		return runtest.Run(t, s, err)
	}
	const edge, origin = "tiers.edge.bytes_sent", "tiers.origin.bytes_sent"
	parts := filmLog(t, "200 100000000", "206 1000000")
	play("log-206-full-size", parts).Want(edge, 21.98e9, 0).Want("trace.bytes_sent", 21.98e9, 0).
		Want(origin, 2e9, 0).Has(notes.ObjectSizes)
	play("log-206-full-size", parts, "tiers.edge.cache=null").Want(origin, 21.98e9, 0)
	unmodified := filmLog(t, "304 0", "200 1000000")
	play("log-304-one-byte", unmodified).Want(edge, 19.98e9, 0).Want(origin, 20e6, 0)
	play("log-304-one-byte", unmodified, "tiers.edge.cache=null").Want(origin, 19.98e9, 0)
	aborted := filmLog(t, "200 1000", "200 1000000")
	play("log-304-one-byte", aborted).Want(edge, 19.98e9+20_000, 0).Want(origin, 20e6, 0)
	play("log-304-one-byte", filmLog(t, "304 0", "304 180")).Want(edge, 0, 0).Has(notes.ObjectSizes)
	play("log-304-one-byte", filmLog(t, "200 1000000", "200 1000")).Want(origin, 20e6, 0).Has(notes.ObjectSizes)

	nasa := []string{testkit.ReferenceData(t, "traces/nasa-1995-07.log.gz")}
	const sent = 6_586_886_617 // by awk, over the GETs with 200
	shielded := play("shield-changes-bytes", nasa).Want(edge, sent, 0)
	play("shield-changes-bytes", nasa, "tiers.shield=null").Want(edge, sent, 0).
		Want("tiers.edge.hits", shielded.At("tiers.edge.hits"), 0).
		Want(origin, shielded.At("tiers.shield.bytes_sent"), 0)
}

// A loggedAnswer is a line of a log, and the bytes of its body.
type loggedAnswer struct {
	line string
	sent int
}

// answers has 200s of changing sizes, 304s, and 206s that may have ranges and may stop short.
func answers(d runtest.Dice) (header string, all []loggedAnswer) {
	between := func(least, most int) int { return rapid.IntRange(least, most).Draw(d.T, "number") }
	hasRanges, hasVariants := d.One("", "ranges") != "", d.One("", "variants") != ""
	for i := range between(1, 150) {
		object := between(1, 8)
		status, sent, part, variant := 200, object*17_000, "", ""
		switch between(0, 5) {
		case 0:
			status, sent = 304, 0
		case 1:
			sent = between(0, 2*sent)
		case 2:
			first := between(0, sent-1)
			status, sent = 206, between(1, sent-first)
			if hasRanges {
				part = fmt.Sprintf("bytes=%d-%d", first, first+sent-1+between(0, 1)*900)
			}
		}
		if hasVariants {
			variant = d.One("s", "l")
		}
		line := fmt.Sprintf("%d,10.0.0.%d,/%d,%d,%d,%s,%s,%s", 7*i, between(1, 3), object, status, sent, part, variant,
			[]string{"photos", "pages", "api", "video"}[object%4])
		all = append(all, loggedAnswer{line, sent})
	}
	return "time_ms,client,url,status,bytes,range,variant,class", all
}

func TestClientsReceiveTheBytesOfTheLogThroughAnyHierarchy(t *testing.T) {
	folder := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		text := d.Scenario(runtest.BoundedPolicies()...)
		if strings.Contains(text, "layered") || strings.Contains(text, "prefetch") {
			t.Skip("a view of layers has the viewer's bytes, and prefetching needs upload times")
		}
		log, answers := answers(d)
		for _, a := range answers {
			log += "\n" + a.line
		}
		d.Must(os.WriteFile(folder+"/log.csv", []byte(log), 0o600))
		options := scenarios.Options{Trace: []string{folder + "/log.csv"}}
		if strings.Contains(text, "crowd") {
			options.Set = []string{"events=null"}
		}
		t.Log(text, log)
		s, err := scenarios.Parse("random", []byte(text), options)
		d.Must(err)
		ended := 0
		_, err = cachescape.Run(t.Context(), s, cachescape.WithObserver(func(e cachescape.Ending) {
			ended++
			if a := answers[e.Number]; !e.Failed && int(e.Received) != a.sent {
				t.Errorf("the client received %d bytes for %s", e.Received, a.line)
			}
		}))
		d.Must(err)
		if ended != len(answers) {
			t.Errorf("%d of %d requests ended", ended, len(answers))
		}
	})
}

func TestRealLogGoesThroughEveryTier(t *testing.T) {
	s, err := scenarios.Load("hello", scenarios.Options{
		Trace: []string{testkit.ReferenceData(t, "traces/nasa-1995-07.log.gz")},
	})
	o := runtest.Run(t, s, err).Want("completed", 256_143, 0).Want("breakdowns.objects", 3080, 0).
		Want("tiers.backend.requests", 3080, 0)
	skipped := 0.0
	for reason := range o.Trace.Skipped {
		skipped += o.At("trace.skipped." + reason)
	}
	testkit.Near(t, "skipped lines", skipped, 267_838-256_143, 0)
}
