package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/twin"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/workloads"
	"github.com/cachescape/cachescape/workloads/traces"
)

// usualClasses are for a trace that has none, in a scenario that has none.
var usualClasses = []workloads.ClassSettings{
	{Name: "images", Match: strings.Fields("*.jpg *.jpeg *.png *.gif *.webp *.avif *.svg *.ico")},
	{Name: "pages", Match: strings.Fields("*.html *.htm *.php *.aspx */")},
	{Name: "assets", Match: strings.Fields("*.js *.css *.woff *.woff2 *.ttf")},
	{Name: "media", Match: strings.Fields("*.mp4 *.m4s *.ts *.m3u8 *.mpd *.webm *.mpg *.mp3")},
	{Name: "other"},
}

// Where a trace's classes come from.
type classSource int

const (
	fromScenario classSource = iota
	fromColumn
	fromFileTypes
)

// A source is a trace, opened as a run would play it.
type source struct {
	*workloads.Workload
	classSource
	sites siteList
}

// openSource takes the network that says which of the trace's sites are the same place.
func openSource(ctx context.Context, settings workloads.Settings, network *topology.Network) (s *source, err error) {
	s = new(source)
	open := func() error {
		s.sites = siteList{network: network}
		s.Workload, err = workloads.Open(ctx, settings, s.sites.context())
		return err
	}
	if len(settings.Classes) > 0 {
		return s, open()
	}
	settings.Classes, s.classSource = usualClasses, fromFileTypes
	if err := open(); err != nil {
		return nil, err
	}
	if s.Trace.Fields["class"] == "" {
		s.Notes = slices.DeleteFunc(s.Notes, func(n results.Note) bool { return n.Code == notes.EmptyClass })
		return s, nil
	}
	s.Close()
	settings.Classes, s.classSource = nil, fromColumn
	return s, open()
}

func (s *source) has(column string) bool { return s.Trace.Fields[column] != "" }

func (s *source) hasClients() bool { return s.has("client") || s.has("forwarded") }

// modelClasses names the classes in words that are not the trace's.
func (s *source) modelClasses() []string {
	names := slices.Clone(s.Classes)
	for i := 0; s.classSource == fromColumn && i < len(names); i++ {
		names[i] = fmt.Sprint("fitted-", i+1)
	}
	return names
}

func (s *source) subject(ctx context.Context, progress func(done float64)) subject {
	return subject{
		each: streamOf(ctx, s.Workload, s.hasClients(), progress), requests: s.Requests, classes: s.modelClasses(),
		caching: s.cachingOf, sites: len(s.sites.names),
	}
}

// cachingOf returns what the trace itself says, without what a class does.
func (s *source) cachingOf(number uint16) twin.Caching {
	const noClass = 255
	c := s.CachingOf(&workloads.Request{Class: noClass, Caching: number})
	stated := func(d time.Duration) *float64 {
		if d == traces.Unstated {
			return nil
		}
		return new(d.Seconds())
	}
	return twin.Caching{
		Uncacheable: c.Uncacheable, MaxAgeS: stated(c.MaxAge),
		StaleWhileRevalidateS: stated(c.StaleWhileRevalidate), StaleIfErrorS: stated(c.StaleIfError),
	}
}

// streamOf makes each variant of a photo, and each logged range of an object, an object of its own.
func streamOf(ctx context.Context, w *workloads.Workload, hasClients bool, progress func(done float64)) stream {
	return func(visit func(*twin.Request)) error {
		var read int64
		var plain twin.Request
		return w.Each(ctx, func(r *workloads.Request) bool {
			plain = twin.Request{
				Time: r.Time, Object: uint64(policies.KeyOf(r.Photo, int(r.Variant))), Size: int64(r.Size),
				Site: uint16(r.Home), Caching: r.Caching, Class: r.Class,
			}
			if r.Length > 0 && w.Ranged {
				plain.Object, plain.Size = hashing.Pair(plain.Object, uint64(r.Offset)), int64(r.Length)
			}
			plain.Unsent = plain.Size - int64(r.Taken())
			if hasClients {
				plain.Client = max(r.Client+1, 1)
			}
			visit(&plain)
			read++
			if read%(1<<14) == 0 {
				progress(min(float64(read)/float64(w.Requests), 1))
			}
			return true
		})
	}
}

// A siteList numbers a trace's sites. Names for one place, such as two PoPs in a city, share a
// number, and requests without a site count as the first's.
type siteList struct {
	network *topology.Network
	names   []string
	known   []bool
	merged  int // with others, for want of room
}

// context has a group of clients for each site that there may be. They are so many that
// requests without a client hardly ever share one.
func (l *siteList) context() workloads.Context {
	groups := slices.Repeat([]workloads.Group{{Clients: 1 << 23}}, twin.MaxSites)
	groups[0].Weight = 1
	return workloads.Context{Seed: 1, Scale: 1, Groups: groups, Locate: l.locate, HashClients: true}
}

func (l *siteList) locate(name string) int {
	id, err := l.network.Resolve(l.network.PlaceIn(name))
	if err == nil {
		name = l.network.Sites[id].Name
	}
	name = strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r < ' ' || r == 0x7f }), " ")
	switch i := slices.Index(l.names, name); {
	case i >= 0:
		return i
	case len(l.names) == twin.MaxSites:
		l.merged++
		return hashing.Below(hashing.String(name), twin.MaxSites)
	}
	l.names, l.known = append(l.names, name), append(l.known, err == nil)
	return len(l.names) - 1
}

// warnings adds to the reading's what a twin of this trace leaves out.
func (s *source) warnings() (found []results.Note) {
	for _, note := range s.Notes {
		if note.Code == notes.Untimed {
			note.Text = "the trace has no times, so it is played at 100/s; give --rate to change that"
		}
		if note.Code != notes.GuessedUnit { // a model has no response times
			found = append(found, note)
		}
	}
	if s.Ranged {
		found = append(found, notes.New(notes.Ignored, "ranges", "the trace has ranges, and the twin makes each an "+
			"object of its own: that suits a cache whose slices are those ranges, and not one that fetches "+
			"larger ones or whole objects"))
	}
	if len(s.Variants) > 1 {
		found = append(found, notes.New(notes.Ignored, "variants", "the twin has no variants or upload times, so it "+
			"cannot judge resizing or prefetching: each variant is an object of its own"))
	}
	if s.sites.merged > 0 {
		found = append(found, notes.New(notes.Ignored, "sites",
			"a model has at most %d sites: %d more were merged with those", twin.MaxSites, s.sites.merged))
	}
	return found
}
