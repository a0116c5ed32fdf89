package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/cachescape/cachescape/results"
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
}

// Marker is a node, or the clients at a site. Tier is -1 for clients without caches.
type Marker struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Radius  float64 `json:"radius"`
	Color   string  `json:"color"`
	Clients bool    `json:"clients"`

	site string
	tier int
}

// Line is a flow between two markers, by index. It has its target's colour.
type Line struct {
	From  int     `json:"from"`
	To    int     `json:"to"`
	Width float64 `json:"width"`
}

// Label is text whose left end and middle height are at a point.
type Label struct {
	Text string  `json:"text"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

// NewLayout lays a run out.
func NewLayout(r *results.Run) *Layout {
	l := &Layout{Width: wideWidth, Height: 460, Land: [][]float64{}, Lines: []Line{}, Labels: []Label{}}
	for i, t := range r.Tiers {
		if i == 0 && t.Name != "browser" {
			for _, c := range r.Clients {
				l.Markers = append(l.Markers, Marker{
					Name: "client/" + c.Name, Color: css(clientColor), Clients: true, site: c.Name, tier: -1,
				})
			}
		}
		for _, n := range t.Nodes {
			l.Markers = append(l.Markers, Marker{
				Name: n.Name, Color: TierColor(r, i), Clients: t.Name == "browser", site: n.Site, tier: i,
			})
		}
	}
	for i := range l.Markers {
		l.Markers[i].Radius = min(max(70/math.Sqrt(float64(len(l.Markers))), 2.5), 9)
		if l.Markers[i].Clients {
			l.Markers[i].Radius *= 0.65
		}
	}
	if !l.placeOnMap(r) {
		l.placeInColumns()
	}
	l.connect(r)
	l.label()
	return l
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

// connect keeps the largest flows, each drawn from the nearest earlier tier at its site.
func (l *Layout) connect(r *results.Run) {
	const maxLines = 400
	type place struct {
		tier int
		site string
	}
	markers, tiers := map[place]int{}, map[string]int{}
	for i, m := range l.Markers {
		markers[place{m.tier, m.site}] = i
	}
	for i, t := range r.Tiers {
		tiers[t.Name] = i
	}
	flows := slices.Clone(r.Flows)
	slices.SortStableFunc(flows, func(a, b results.Flow) int { return cmp.Compare(b.Requests, a.Requests) })
	largest := map[string]int64{}
	for _, f := range flows[:min(len(flows), maxLines)] {
		largest[f.Tier] = max(largest[f.Tier], f.Requests)
		to, known := markers[place{tiers[f.Tier], f.To}]
		for tier := tiers[f.Tier]; known && tier >= -1 && f.Requests*100 > largest[f.Tier]; tier-- {
			if from, ok := markers[place{tier, f.From}]; ok && (f.Peer || tier < tiers[f.Tier]) {
				l.Lines = append(l.Lines, Line{
					from, to,
					0.3 + 0.75*l.Markers[to].Radius*math.Pow(float64(f.Requests)/float64(flows[0].Requests), 0.75),
				})
				break
			}
		}
	}
}

type rectangle struct{ left, top, right, bottom float64 }

func (a rectangle) overlaps(b rectangle) bool {
	return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

// label names each site where there is room beside it, servers first. A name that
// would cover a marker or another name is left out.
func (l *Layout) label() {
	var taken []rectangle
	for _, m := range l.Markers {
		taken = append(taken, rectangle{
			left: m.X - m.Radius, top: m.Y - m.Radius, right: m.X + m.Radius, bottom: m.Y + m.Radius,
		})
	}
	named := map[string][]Marker{}
	for _, m := range slices.Backward(l.Markers) {
		isNear := func(other Marker) bool { return math.Hypot(other.X-m.X, other.Y-m.Y) < 70 }
		if slices.ContainsFunc(named[m.site], isNear) {
			continue
		}
		name := fit(m.site, vg.Length(120))
		width, gap := float64(widthOf(name)), m.Radius+3
		for _, offset := range [][2]float64{
			{gap, 0}, {-gap - width, 0}, {-width / 2, -gap - 5}, {-width / 2, gap + 5},
			{gap, -gap}, {gap, gap}, {-gap - width, -gap}, {-gap - width, gap},
		} {
			x, y := m.X+offset[0], m.Y+offset[1]
			r := rectangle{left: x - 1, top: y - 6, right: x + width + 1, bottom: y + 6}
			if r.left > 0 && r.top > 0 && r.right < l.Width && r.bottom < l.Height &&
				!slices.ContainsFunc(taken, r.overlaps) {
				taken = append(taken, r)
				named[m.site] = append(named[m.site], m)
				l.Labels = append(l.Labels, Label{name, x, y})
				break
			}
		}
	}
}
