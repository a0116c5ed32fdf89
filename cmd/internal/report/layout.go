package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"sync"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
)

// Layout is a run's topology on a canvas: a map, or columns by tier where some site
// has no position. The report draws it, and the lab animates it. Y grows downwards.
type Layout struct {
	Width   float64     `json:"width"`
	Height  float64     `json:"height"`
	Land    [][]float64 `json:"land"` // rings, as x and y in turn
	Markers []Marker    `json:"markers"`
	Lines   []Line      `json:"lines"`
	Labels  []Label     `json:"labels"`
	// Turn is the width of the whole Earth, or 0 if this is no map. Between markers more than
	// half of it apart, the short way leaves by one edge and comes back by the other.
	Turn float64 `json:"turn"`
	// Cities are those in view at which a node could be put.
	Cities []Label `json:"cities,omitempty"`
}

// A View says how to lay a run out.
type View struct {
	// Width is in points, of which a letter's height is 10. It is 900 if left out.
	Width float64 `json:"width"`
	// World shows the whole Earth, and not just the part that has the sites.
	World bool `json:"world"`
	// Cities asks for them, and for a map even if every node is at one place.
	Cities bool `json:"cities"`
}

// Marker is a node, or the clients at a site. Tier is -1 for clients without caches.
type Marker struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Radius  float64 `json:"radius"`
	Color   string  `json:"color"`
	Clients bool    `json:"clients"`

	site  string
	tier  int
	color color.NRGBA
}

// Line is a flow between two markers, by index. It has its target's colour.
type Line struct {
	From  int     `json:"from"`
	To    int     `json:"to"`
	Width float64 `json:"width"`
}

// Label is text whose left end and middle height are at a point.
type Label struct {
	Text  string  `json:"text"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Width float64 `json:"width,omitempty"`
}

// NewLayout lays a run out.
func NewLayout(r *results.Run, v View) *Layout {
	l := &Layout{Land: [][]float64{}, Lines: []Line{}, Labels: []Label{}}
	l.Width = min(max(cmp.Or(v.Width, wideWidth), 250), 2*wideWidth)
	l.Height = math.Round(max(l.Width/2, 230))
	if r.TierNamed(results.BrowserTier) == nil {
		for _, c := range r.Clients {
			l.Markers = append(l.Markers, Marker{
				Name: "client/" + c.Name, color: clientColor, Clients: true, site: c.Name, tier: -1,
			})
		}
	}
	for i, t := range r.Tiers {
		for _, n := range t.Nodes {
			l.Markers = append(l.Markers, Marker{
				Name: n.Name, color: tierColor(r, i), Clients: t.Name == results.BrowserTier, site: n.Site, tier: i,
			})
		}
	}
	radius := min(max(70*l.Width/wideWidth/math.Sqrt(float64(len(l.Markers))), 2.5), 9)
	for i := range l.Markers {
		m := &l.Markers[i]
		m.Radius, m.Color = radius, css(m.color)
		if m.Clients {
			m.Radius *= 0.65
		}
	}
	if !l.placeOnMap(r, v) {
		l.placeInColumns()
	}
	l.connect(r)
	l.label()
	return l
}

// placeOnMap projects the markers and the land, if every site has a position.
func (l *Layout) placeOnMap(r *results.Run, v View) bool {
	positions := map[string]topology.Position{}
	for _, s := range r.Sites {
		if s.Lat != nil && s.Lon != nil {
			positions[s.Name] = topology.Position{Lat: *s.Lat, Lon: *s.Lon}
		}
	}
	var places []topology.Position
	for _, m := range l.Markers {
		place, known := positions[m.site]
		if !known {
			return false
		}
		places = append(places, place)
	}
	if len(slices.Compact(slices.Clone(places))) == 1 && !v.Cities { // one place makes a poor map
		return false
	}
	p := fittedProjection(places, l.Width, l.Height)
	if v.World {
		p = worldProjection(l.Width)
	}
	for i, place := range places {
		x, y := p.near(place)
		// A nudge gives those at one place a direction to be pushed in.
		l.Markers[i].X, l.Markers[i].Y = x+math.Cos(2.4*float64(i)), y+math.Sin(2.4*float64(i))
	}
	l.separate()
	l.Height, l.Land, l.Turn = p.height, p.land(), 360*p.perLon
	if v.Cities {
		l.addCities(p)
	}
	return true
}

func (l *Layout) addCities(p projection) {
	for _, site := range citySites() {
		if x, y := p.near(*site.Position); x > 0 && x < l.Width && y > 0 && y < l.Height {
			l.Cities = append(l.Cities, Label{Text: site.Name, X: x, Y: y})
		}
	}
}

var citySites = sync.OnceValue(func() []topology.Site {
	var all *topology.Network
	problem.Collect(func(root problem.Scope) { all = topology.Build(nil, topology.Settings{}, root) })
	for _, name := range topology.Cities() {
		_, _ = all.Resolve(name) // a city always is
	}
	return all.Sites
})

// shortcut returns what to add to the second of two places across, to reach it the short way round.
func (l *Layout) shortcut(from, to float64) float64 {
	if l.Turn == 0 || math.Abs(to-from) <= l.Turn/2 {
		return 0
	}
	return math.Copysign(l.Turn, from-to)
}

// separate pushes markers apart until none covers another.
func (l *Layout) separate() {
	for round, moved := 0, true; moved && round < 60 && len(l.Markers) <= 2000; round++ {
		moved = false
		for i := range l.Markers {
			for j := range i {
				a, b := &l.Markers[i], &l.Markers[j]
				dx, dy, room := a.X-b.X, a.Y-b.Y, (a.Radius+b.Radius)*1.25
				if squared := dx*dx + dy*dy; squared < room*room && squared > 0 {
					push := (room*1.02/math.Sqrt(squared) - 1) / 2
					a.X, a.Y, b.X, b.Y, moved = a.X+dx*push, a.Y+dy*push, b.X-dx*push, b.Y-dy*push, true
				}
			}
		}
	}
}

// placeInColumns gives each tier a column, folded into several where it is long.
func (l *Layout) placeInColumns() {
	first, last := l.Markers[0].tier, l.Markers[len(l.Markers)-1].tier
	pitch := l.Width / float64(last-first+1)
	for rest := l.Markers; len(rest) > 0; {
		count := slices.IndexFunc(rest, func(m Marker) bool { return m.tier != rest[0].tier })
		if count < 0 {
			count = len(rest)
		}
		folds := int(math.Ceil(float64(count) * (2*rest[0].Radius + 4) / (l.Height - 30)))
		for i := range rest[:count] {
			across := (float64(i%folds) - float64(folds-1)/2) * min(2*rest[0].Radius+4, pitch*0.7/float64(folds))
			rest[i].X = (float64(rest[i].tier-first)+0.5)*pitch + across
			rest[i].Y = 15 + (l.Height-30)*(float64(i)+0.5)/float64(count)
		}
		rest = rest[count:]
	}
}

// connect keeps the largest flows. A flow names only the site that it comes from, so it is drawn from
// the marker there of the nearest tier downstream.
func (l *Layout) connect(r *results.Run) {
	const maxLines = 400
	type place struct{ tier, site string }
	markers := map[place]int{}
	for i, m := range l.Markers {
		tier := results.BrowserTier
		if !m.Clients {
			tier = r.Tiers[m.tier].Name
		}
		markers[place{tier, m.site}] = i
	}
	askersOf := map[string][]string{}
	for _, t := range r.Tiers {
		askersOf[t.Name] = withDownstream(r, t.Name)
	}
	flows := slices.Clone(r.Flows)
	slices.SortStableFunc(flows, func(a, b results.Flow) int { return cmp.Compare(b.Requests, a.Requests) })
	largest := map[string]int64{}
	for _, f := range flows[:min(len(flows), maxLines)] {
		largest[f.Tier] = max(largest[f.Tier], f.Requests)
		askers := askersOf[f.Tier]
		to, known := markers[place{f.Tier, f.To}]
		if !known || askers == nil || f.Requests*100 <= largest[f.Tier] {
			continue
		}
		if !f.Peer {
			askers = askers[1:]
		}
		for _, asker := range askers {
			if from, ok := markers[place{asker, f.From}]; ok {
				l.Lines = append(l.Lines, Line{
					from, to,
					0.3 + 0.75*l.Markers[to].Radius*math.Pow(float64(f.Requests)/float64(flows[0].Requests), 0.75),
				})
				break
			}
		}
	}
}

// withDownstream names a tier and then all whose requests can reach it, the nearest first. The clients
// are [results.BrowserTier], whether or not they have caches.
func withDownstream(r *results.Run, tier string) []string {
	all := []string{results.BrowserTier}
	for _, t := range r.Tiers {
		all = append(all, t.Name)
	}
	found := []string{tier}
	for i := 0; i < len(found); i++ {
		for _, asker := range all {
			if slices.Contains(r.Upstreams(asker), r.TierNamed(found[i])) && !slices.Contains(found, asker) {
				found = append(found, asker)
			}
		}
	}
	return found
}

// label names each site where there is room beside it, servers first. A name that
// would cover a marker or another name is left out.
func (l *Layout) label() {
	room := labeller{frame: rectangle{right: l.Width, bottom: l.Height}}
	room.taken = []rectangle{{top: l.Height - 12, right: float64(widthOf(credit)), bottom: l.Height}}
	for _, m := range l.Markers {
		room.taken = append(room.taken, around(m.X, m.Y, m.Radius))
	}
	named := map[string][]Marker{}
	for _, m := range slices.Backward(l.Markers) {
		isNear := func(other Marker) bool { return math.Hypot(other.X-m.X, other.Y-m.Y) < 70 }
		if slices.ContainsFunc(named[m.site], isNear) {
			continue
		}
		name := fit(m.site, 120)
		if x, y, ok := room.place(name, m.X, m.Y, m.Radius+3); ok {
			named[m.site] = append(named[m.site], m)
			l.Labels = append(l.Labels, Label{Text: name, X: x, Y: y, Width: float64(widthOf(name))})
		}
	}
}
