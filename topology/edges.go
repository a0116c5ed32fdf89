package topology

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// addGraphEdges makes one link of all the edges between two sites. Parallel edges add their
// speeds, and opposite directed ones are the link's two directions.
func (n *Network) addGraphEdges(file *graphFile, sites map[string]SiteID) error {
	type direction struct{ from, to SiteID }
	speeds := map[direction]units.Bandwidth{}
	var order []Hop
	for _, edge := range file.edges {
		a, okA := sites[edge.Source]
		b, okB := sites[edge.Target]
		speed, err := file.speedOf(edge)
		if !okA || !okB {
			err = errors.New("one end is not a node")
		}
		if err != nil {
			return fmt.Errorf("edge from %q to %q: %w", edge.Source, edge.Target, err)
		}
		if a == b {
			continue
		}
		speeds[direction{a, b}] += speed
		if edge.Directed != "true" && edge.Directed != "1" {
			speeds[direction{b, a}] += speed
		}
		if _, known := n.listed[pairOf(a, b)]; !known {
			order = append(order, Hop{From: a, To: b})
			n.connect(order[len(order)-1])
		}
	}
	var uneven []Hop
	for _, hop := range order {
		there, back := speeds[direction{hop.From, hop.To}], speeds[direction{hop.To, hop.From}]
		hop.Bandwidth = cmp.Or(min(there, back), there, back)
		n.connect(hop)
		if hop.Bandwidth == 0 {
			n.speedless = append(n.speedless, hop)
		} else if hop.Bandwidth < max(there, back) {
			uneven = append(uneven, hop)
		}
	}
	n.noteLinks(uneven, "have a different speed each way, and were given the lower")
	return nil
}

// noteSpeedless names the imported links that have no speed, and that the scenario has not replaced.
func (n *Network) noteSpeedless(replaced map[pair]bool) {
	left := slices.DeleteFunc(n.speedless, func(hop Hop) bool { return replaced[pairOf(hop.From, hop.To)] })
	n.noteLinks(left, "have no speed in the file, so they are unlimited")
}

func (n *Network) noteLinks(hops []Hop, fault string) {
	if len(hops) == 0 {
		return
	}
	var names []string
	for _, hop := range hops {
		names = append(names, n.Sites[hop.From].Name+" to "+n.Sites[hop.To].Name)
	}
	n.Notes = append(n.Notes,
		fmt.Sprintf("%d of the graph's links %s (%s); to set one's bandwidth, list it under network.links",
			len(hops), fault, problem.FirstFew(names, namedPlaces)))
}

// namedPlaces is how many sites or links a warning lists.
const namedPlaces = 5

// speedOf returns 0 for an edge that does not say.
func (f *graphFile) speedOf(edge graphElement) (units.Bandwidth, error) {
	if raw := f.value(edge, "LinkSpeedRaw"); raw != "" {
		bits, err := quantity.ParseNumber(raw)
		return units.Bandwidth(bits / 8), err
	}
	stated := f.value(edge, "LinkSpeed") + f.value(edge, "LinkSpeedUnits")
	return cmp.Or(speedInWords(stated), speedInWords(f.value(edge, "LinkLabel")),
		speedInWords(f.value(edge, "label"))), nil
}

var (
	// speedForm has a multiplier, and then a number with a prefix and a unit, or a carrier and its level.
	speedForm = regexp.MustCompile(`(?i)\b(?:(\d+) ?[x×*] ?)?(?:(\d+(?:\.\d+)?) ` +
		`?([kmgt])(?:ilo|ega|iga?|era)?(bps|b/s|bits?(?:/s(?:ec)?)?|b?e|b)?|(OC|STM|DS|T|E)[- ]?(\d+)c?)\b`)
	// carrierForm is a carrier and then a speed, as in OC-3/155M, which only looks like a range.
	carrierForm = regexp.MustCompile(`(?i)\b(OC|STM|DS|T|E)[- ]?\d+c? ?[-–/] ?(\d[\d.]* ?[kmgt])`)
	// vagueForm is a bound, a range, or a number whose comma may mean either thing.
	vagueForm = regexp.MustCompile(`(?i)[<>≤≥]|\d ?(-|–|to|/) ?\d|\d,\d|\b(under|over|up to|than)\b`)

	bitsInPrefix  = map[string]float64{"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
	bitsPerLevel  = map[string]float64{"oc": 51.84e6, "stm": 155.52e6}
	bitsOfCarrier = map[string]float64{
		"t1": 1.544e6, "ds1": 1.544e6, "e1": 2.048e6, "e3": 34.368e6, "t3": 44.736e6, "ds3": 44.736e6,
	}
)

// speedInWords reads a label such as 8 Mbps, 2x10GE or OC-192. It returns 0 unless that names one speed.
// The same speed may be named again, roughly, as in 45 Mbps DS-3; the first counts.
func speedInWords(label string) units.Bandwidth {
	found := speedForm.FindAllStringSubmatch(label, -1)
	if len(found) == 0 || vagueForm.MatchString(carrierForm.ReplaceAllString(label, "$2")) {
		return 0
	}
	bits := bitsIn(found[0])
	for _, other := range found[1:] {
		if math.Abs(bitsIn(other)-bits) > 0.05*bits {
			return 0
		}
	}
	return units.Bandwidth(bits / 8)
}

// bitsIn returns the bits a second in a match of [speedForm].
func bitsIn(m []string) float64 {
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(text, 64)
		return value
	}
	times, unit, carrier, level := max(number(m[1]), 1), m[4], strings.ToLower(m[5]), m[6]
	bits := number(m[2])*bitsInPrefix[strings.ToLower(m[3])] +
		number(level)*bitsPerLevel[carrier] + bitsOfCarrier[carrier+level]
	if unit == "B/s" || unit == "Bps" {
		bits *= 8
	}
	return times * bits
}
