package topology

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
)

// evenTier has nodes that are all equally near.
type evenTier struct {
	names   []string
	weights []float64
	loads   []int
	down    int
}

func newTier(weights ...float64) *evenTier {
	t := &evenTier{weights: weights, loads: make([]int, len(weights)), down: -1}
	for i := range weights {
		t.names = append(t.names, fmt.Sprint("n", i))
	}
	return t
}

func (t *evenTier) Len() int                          { return len(t.names) }
func (t *evenTier) Site(node int) SiteID              { return SiteID(node) }
func (t *evenTier) Name(node int) string              { return t.names[node] }
func (t *evenTier) Weight(node int) float64           { return t.weights[node] }
func (t *evenTier) Load(node int) int                 { return t.loads[node] }
func (t *evenTier) Latency(SiteID, int) time.Duration { return time.Millisecond }
func (t *evenTier) Usable(_ Query, node int) bool     { return node != t.down }

func router(s RouteSettings, t Tier) Router { return NewRouter(s, nil, t, des.Stream(1, "router")) }

func TestRoutersShareByWeightAmongUsableNodes(t *testing.T) {
	for _, s := range []RouteSettings{
		{}, {Type: "consistent-hash"}, {Type: "random"}, {Type: "round-robin"},
		{Type: "least-loaded"}, {Type: "score", Load: time.Second},
	} {
		tier := newTier(1, 5, 2, 5)
		tier.down = 1
		r := router(s, tier)
		for photo := range uint64(80_000) {
			tier.loads[r.Pick(Query{Photo: photo})]++
		}
		for node, want := range []float64{10_000, 0, 20_000, 50_000} {
			testkit.Near(t, fmt.Sprint(s.Type, " node ", node), float64(tier.loads[node]), want, want*0.04)
		}
	}
}

func TestRemovingOneOfNHashedNodesMovesOneNth(t *testing.T) {
	for _, n := range []int{4, 10, 50} {
		all, fewer := newTier(slices.Repeat([]float64{1}, n)...), newTier(slices.Repeat([]float64{1}, n-1)...)
		fewer.names = all.names[1:]
		before := router(RouteSettings{Type: "consistent-hash"}, all)
		after := router(RouteSettings{Type: "consistent-hash"}, fewer)
		moved := 0.0
		for photo := range uint64(100_000) {
			if was := before.Pick(Query{Photo: photo}); was == 0 {
				moved++
			} else if after.Pick(Query{Photo: photo}) != was-1 {
				t.Fatalf("photo %d moved between nodes that stayed", photo)
			}
		}
		testkit.Near(t, fmt.Sprint("share moved of ", n), moved/100_000, 1/float64(n), 0.1/float64(n))
	}
}

func TestBoundedLoadCapsAHotPhoto(t *testing.T) {
	tier := newTier(1, 1, 1, 1)
	r := router(RouteSettings{Type: "consistent-hash", Bound: 1.2}, tier)
	for range 1000 {
		tier.loads[r.Pick(Query{Photo: 7})]++
	}
	testkit.Near(t, "the highest load", float64(slices.Max(tier.loads)), 300, 1)
}

// A rival that costs one standard deviation of the difference more wins 15.9% of the time.
func TestDriftMovesAClientBetweenNodes(t *testing.T) {
	network, _ := build(t, Settings{})
	_, _ = network.Resolve("Miami")
	r := NewRouter(RouteSettings{
		Type: "score", Drift: 1000, Period: time.Hour, Costs: map[string]time.Duration{"MIA": 1414},
	}, network, newTier(1, 1), des.Stream(1, ""))
	wins := 0.0
	for hour := range time.Duration(50_000) {
		wins += float64(1 - r.Pick(Query{Now: hour * time.Hour}))
	}
	testkit.Near(t, "the costlier node's share", wins/50_000, 0.159, 0.01)
}

func build(t *testing.T, s Settings) (n *Network, faults string) {
	t.Helper()
	for _, f := range problem.Collect(func(root problem.Scope) { n = Build(nil, s, root) }) {
		faults += f.Message
	}
	return n, faults
}

func oneWay(t *testing.T, n *Network, from, to string) float64 {
	t.Helper()
	a, errA := n.Resolve(from)
	b, errB := n.Resolve(to)
	latency, ok := NewPaths(n).Latency(a, b)
	if errA != nil || errB != nil || !ok {
		t.Fatalf("no path from %s to %s: %v, %v", from, to, errA, errB)
	}
	return quantity.Milliseconds(latency)
}

func TestGeoLatency(t *testing.T) {
	n, _ := build(t, Settings{})
	testkit.Near(t, "New York to London, 5,570 km", oneWay(t, n, "new york", "LHR"), (10+0.017*5570)/2, 0.1)
	testkit.Near(t, "one city by two names", oneWay(t, n, "São Paulo", "gru"), 0, 0)
	if len(Cities()) < 150 {
		t.Errorf("only %d cities", len(Cities()))
	}
}

const threeNodes = `<?xml version="1.0" encoding="utf-16"?><graphml>
<key id="y" attr.name="Latitude"/><key id="x" attr.name="Longitude"/><key id="s" attr.name="LinkSpeedRaw"/>
<graph><node id="w"><data key="y">0</data><data key="x">0</data></node><node id="m"/>
<node id="e"><data key="y">0</data><data key="x">18</data></node>
<edge source="w" target="m"><data key="s">8</data></edge>
<edge source="m" target="w"><data key="s">16</data></edge><edge source="m" target="e"/></graph></graphml>`

func TestGraphML(t *testing.T) {
	n, faults := build(t, Settings{GraphML: testkit.File(t, "g.graphml", threeNodes)})
	if hop, _ := n.Link(0, 1); faults != "" || hop.Bandwidth != 3 || !strings.Contains(n.Notes[0], "sites: {m: {lat") {
		t.Fatalf("faults %q, notes %q, parallel edges give %v", faults, n.Notes, hop.Bandwidth)
	}
	testkit.Near(t, "two hops of 9 degrees", oneWay(t, n, "w", "e"), 10+0.017*6371*math.Pi/20, 0.001)
}

func TestRoundTripsAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		",NewYork,Oz,\nNewYork,0,30.5,\nOz,49.5,0,\n",
		"\ufeffRound trips, in ms\r\n\r\n;new york;OZ\r\n\"New York\";0;30,5\r\n;;\r\nOz;49,5;0",
	} {
		n, faults := build(t, Settings{RoundTrips: testkit.File(t, "rtt.csv", content)})
		if faults != "" {
			t.Fatal(faults)
		}
		testkit.Near(t, "one way", oneWay(t, n, "JFK", "Oz"), 20, 0)
	}
	_, faults := build(t, Settings{RoundTrips: testkit.File(t, "rtt.csv", ",a,b\na,0,x\n")})
	if !strings.Contains(faults, "rtt.csv:2: column 3") {
		t.Error(faults)
	}
}

func TestRoundTripsOfOverASecond(t *testing.T) {
	for _, c := range []struct {
		near, far string
		want      float64
	}{
		{"15.5", "1,290.5", 1290.5}, {"15,5", "1.290,5", 1290.5}, {"15,5", "1 290,5 ms", 1290.5},
		{"15", "1'290.5", 1290.5}, {"15", "1,290", 1290}, {"15.5", "1,290", 1290}, {"15,5", "1.290", 1290},
		{"15,500", "1,290", 1.29}, {"15.5", "1.290", 1.29}, {"15", "1.290", 1.29}, {"2,500", "1,290", 1.29},
	} {
		content := fmt.Sprintf("site,a,b,c\na,0,%q,%q\nb,,0,\nc,,,0\n", c.near, c.far)
		n, faults := build(t, Settings{RoundTrips: testkit.File(t, "rtt.csv", content)})
		if faults != "" {
			t.Fatal(faults)
		}
		testkit.Near(t, c.far+" beside "+c.near, 2*oneWay(t, n, "a", "c"), c.want, 1e-6)
	}
}

func TestPlacesInNamesOfPoPs(t *testing.T) {
	n, _ := build(t, Settings{})
	for name, want := range map[string]string{
		"FRA56-P1": "Frankfurt", "IAD89-C3": "Washington", "cache-fra19146-FRA": "Frankfurt", "DUS": "Dusseldorf",
		"cache-chi-klot8100-CHI": "Chicago", "cache-sea1": "Seattle", "LHR-a209ada3": "London", "HIO52-P1": "Portland",
		"8a1add3c4d5e6f70-KIV": "Chisinau", "cache-iad1-IAD, cache-ams2-AMS": "Amsterdam", "edge-gva": "Geneva",
		"ams-01.example.net": "Amsterdam", "San Jose": "San Jose", "SJO": "San Jose CR", "us-east-1": "us-east-1",
		"San Mateo": "", "san-mateo-1": "", "LOS-GATOS": "", "Lille, FRA": "", "XXX12-P1": "", "": "", "-": "",
	} {
		got := ""
		if id, err := n.Resolve(n.PlaceIn(name)); err == nil {
			got = n.Sites[id].Name
		}
		if got != want {
			t.Errorf("%q is at %q, want %q", name, got, want)
		}
	}
}

func TestBuiltInNamesHaveOnePlaceEach(t *testing.T) {
	seen := map[string]string{}
	for line := range strings.Lines(cityTable + townTable) {
		fields := strings.Split(line, ",")
		for _, name := range append(strings.Fields(fields[1]), fields[0]) {
			if other, taken := seen[fold(name)]; taken {
				t.Errorf("%s is both %s and %s", name, other, fields[0])
			}
			seen[fold(name)] = fields[0]
		}
	}
}

func TestEveryPoPOfThreeCDNsHasAPlace(t *testing.T) {
	for _, cdn := range []string{"cloudflare", "cloudfront", "fastly"} {
		err := importTable(testkit.ReferenceData(t, "world/"+cdn+".csv"), func(rows []tableRow) error {
			lat := slices.IndexFunc(rows[0].cells, func(name string) bool { return strings.HasPrefix(name, "lat") })
			for _, row := range rows[1:] {
				code := row.cell(0)
				listed, _ := parsePosition(row.cell(lat), row.cell(lat+1))
				if site, known := city(code); !known {
					t.Errorf("%s's %s has no place", cdn, code)
				} else if listed != nil && code != "SSA" { // which the list has 800 km inland
					testkit.Near(t, code+", km off", site.Position.kilometresTo(*listed), 0, 100)
				}
			}
			return nil
		})
		testkit.Must(t, err)
	}
}

// The built-in cities' positions are checked against measurements that they were not taken from.
func TestGeoIsCloseToMeasuredRoundTrips(t *testing.T) {
	measured, faults := build(t, Settings{RoundTrips: testkit.ReferenceData(t, "latency/rtt-matrix.csv")})
	placed, moreFaults := build(t, Settings{Positions: testkit.ReferenceData(t, "latency/cities.csv")})
	geo, _ := build(t, Settings{})
	if faults+moreFaults != "" {
		t.Fatal(faults, moreFaults)
	}
	var misses []float64
	for _, a := range Cities() {
		if there, ok := placed.elsewhere[fold(a)]; ok {
			here, _ := city(a)
			testkit.Near(t, a+", km off", here.Position.kilometresTo(*there.Position), 0, 100)
		}
		for _, b := range Cities() {
			if _, ok := measured.roundTrips.oneWay(a, b); ok && a < b {
				misses = append(misses, math.Abs(oneWay(t, geo, a, b)/oneWay(t, measured, a, b)-1))
			}
		}
	}
	slices.Sort(misses)
	testkit.Near(t, "median error", misses[len(misses)/2], 0.16, 0.04)
}

func FuzzImports(f *testing.F) {
	for _, seed := range []string{threeNodes, ",a,b\na,0,1\nb,2,0\n", "name;lat;lon\nx;1,5;2\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		n, _ := build(t, Settings{})
		if rows, err := parseTable(content); err == nil {
			_, _ = n.readPositions(rows), n.readRoundTrips(rows)
		}
		if n.readGraphML(content) != nil {
			return
		}
		for _, hop := range n.listed {
			if hop.Latency.Constant < 5*time.Millisecond || hop.Latency.Constant > 176*time.Millisecond {
				t.Errorf("no two places on Earth are %v apart", hop.Latency.Constant)
			}
		}
	})
}

func TestSpeedsInLabels(t *testing.T) {
	for label, megabits := range map[string]float64{
		"8 Mbps": 8, "2.5 Gbit/s leased": 2500, "2x10GE": 20_000, "10G": 10_000,
		"1 MB/s": 8, "OC-192c": 9953.28, "STM-16": 2488.32, "T1": 1.544,
		"<10 Gbps": 0, "1-10 Gbps": 0, "2,5 Gbps": 0, "1 Gbps or 10 Gbps": 0,
		"400 km of fibre": 0, "GEANT": 0, "e12": 0,
		"45 Mbps DS-3": 45, "OC-48 (2.5 Gbps)": 2488.32, "OC-3/STM-1": 155.52, "STM-1/155M": 155.52,
		"10 GigE": 10_000, "100 Megabit": 100, "2x10GE, 20 Gbps": 20_000, "OC-3/12": 0, "OC-3 or OC-12": 0,
	} {
		testkit.Near(t, label, float64(speedInWords(label))*8/1e6, megabits, 1e-6)
	}
}

func TestUnevenDirectionsTakeTheLowerSpeed(t *testing.T) {
	n, _ := build(t, Settings{
		GraphML: testkit.File(t, "g.graphml",
			strings.Replace(threeNodes, "<graph>", `<graph edgedefault="directed">`, 1)),
	})
	if hop, _ := n.Link(0, 1); hop.Bandwidth != 1 || !strings.Contains(n.Notes[0], "the lower (w to m)") {
		t.Errorf("the speed is %v, with notes %q", hop.Bandwidth, n.Notes)
	}
}

func TestSiteMissingFromRoundTripsIsAWarning(t *testing.T) {
	n, _ := build(t, Settings{RoundTrips: testkit.File(t, "rtt.csv", ",Paris (a),Paris (b),Rome\nRome,30,40,0\n")})
	testkit.Near(t, "by a part of the name", oneWay(t, n, "b", "Rome"), 20, 0)
	oneWay(t, n, "Paris", "Rome")
	if len(n.Warnings()) != 1 || !strings.Contains(n.Warnings()[0], "between Paris and") {
		t.Errorf("a name that two columns share gives %q", n.Warnings())
	}
}
