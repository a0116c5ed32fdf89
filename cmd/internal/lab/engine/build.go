package engine

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
)

// A build is a change made on the map.
type build struct {
	// Action is add, move, remove or fail for a node, or add-tier, remove-tier or advance-tier.
	Action string `json:"action"`
	// Tier is blank for the clients.
	Tier string `json:"tier"`
	// From is the node's site, and To a city.
	From string `json:"from"`
	To   string `json:"to"`
	// When a failure starts and how long it lasts, in seconds.
	AtS  float64 `json:"at_s"`
	ForS float64 `json:"for_s"`
}

// A builder edits the text of a scenario that has been checked.
type builder struct {
	build
	scenario *scenarios.Scenario
	document *config.Document
	tier     int // -1 for the clients
}

func (b build) apply(s *scenarios.Scenario, text string) (string, error) {
	document, err := config.Parse("", []byte(text))
	if err != nil {
		return "", err
	}
	w := &builder{build: b, scenario: s, document: document, tier: tierIndex(s, b.Tier)}
	act := map[string]func() error{
		"add": w.add, "move": w.move, "remove": w.remove, "fail": w.toggleFailure,
		"add-tier": w.addTier, "remove-tier": w.removeTier, "advance-tier": w.advanceTier,
	}[b.Action]
	if act == nil || b.Tier != "" && w.tier < 0 {
		return "", fmt.Errorf("%w: there is no %s for tier %s", ErrRequest, problem.Quote(b.Action),
			problem.Quote(b.Tier))
	}
	err = act()
	if err != nil {
		return "", err
	}
	return config.LaidOutLike(document.YAML(), text), document.Err()
}

func tierIndex(s *scenarios.Scenario, name string) int {
	return slices.IndexFunc(s.Nodes.Tiers, func(t nodes.TierSettings) bool { return strings.EqualFold(t.Name, name) })
}

func (b *builder) set(format string, args ...any) {
	config.Set[scenarios.Scenario](b.document, fmt.Sprintf(format, args...), "the map")
}

// word writes a name as YAML, in quotes only if it needs them.
func word(name string) string {
	text, _ := yaml.Marshal(&yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{
		{Kind: yaml.ScalarNode, Tag: "!!str", Value: name},
	}})
	return strings.TrimSuffix(strings.TrimPrefix(string(text), "["), "]\n")
}

// A roster is a tier, or a group of clients.
type roster struct {
	path  string
	sites []string
}

func (b *builder) rosters() (all []roster) {
	if b.tier >= 0 {
		r := roster{path: fmt.Sprint("tiers.", b.tier)}
		for _, n := range b.scenario.Nodes.Tiers[b.tier].At {
			r.sites = append(r.sites, siteName(b.scenario, n.Site))
		}
		return []roster{r}
	}
	for i, group := range b.scenario.Nodes.Clients {
		r := roster{path: fmt.Sprint("clients.", i)}
		for _, name := range group.At {
			r.sites = append(r.sites, siteName(b.scenario, name))
		}
		all = append(all, r)
	}
	return all
}

func (b *builder) checkVacant() error {
	if !slices.ContainsFunc(b.rosters(), func(r roster) bool { return slices.Contains(r.sites, b.To) }) {
		return nil
	}
	if b.tier < 0 {
		return fmt.Errorf("there are clients in %s already", b.To)
	}
	return fmt.Errorf("tier %s has a node in %s already", b.Tier, b.To)
}

func (b *builder) add() error {
	first := b.rosters()[0]
	b.set("%s.at.%d=%s", first.path, len(first.sites), word(b.To))
	return b.checkVacant()
}

func (b *builder) move() error {
	entries := config.Entries[scenarios.Scenario](b.document)
	for _, r := range b.rosters() {
		i := slices.Index(r.sites, b.From)
		path := fmt.Sprintf("%s.at.%d", r.path, i)
		// A node with settings of its own keeps them.
		if slices.ContainsFunc(entries, func(e config.Entry) bool { return strings.EqualFold(e.Path, path+".site") }) {
			path += ".site"
		}
		if i >= 0 {
			b.set("%s=%s", path, word(b.To))
		}
	}
	for i, key := range b.eventsOn(b.isNode) {
		b.set("events.%d.%s=%s", i, key, word(b.Tier+"/"+b.To))
	}
	return b.checkVacant()
}

// remove takes a tier or a group of clients away with its last site.
func (b *builder) remove() error {
	rosters := b.rosters()
	left := len(rosters)
	for _, r := range slices.Backward(rosters) {
		switch i := slices.Index(r.sites, b.From); {
		case i < 0:
			continue
		case len(r.sites) > 1:
			b.set("%s.at.%d=null", r.path, i)
		case b.tier >= 0:
			return b.removeTier()
		case left == 1:
			return problem.Inputf("a system needs clients; add some elsewhere first, or move these")
		default:
			b.set("%s=null", r.path)
			left--
		}
	}
	b.removeEvents(b.isNode)
	return nil
}

func (b *builder) isNode(target string) bool {
	tier, site, isNode := strings.Cut(target, "/")
	return isNode && strings.EqualFold(tier, b.Tier) && siteName(b.scenario, site) == b.From
}

// eventsOn yields the index and the key of each event whose one target matches, the last first.
func (b *builder) eventsOn(matches func(target string) bool) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, e := range slices.Backward(b.scenario.Nodes.Events) {
			for key, target := range map[string]string{"down": e.Down, "drain": e.Drain, "slow": e.Slow,
				"purge": e.Purge} {
				if target != "" && !strings.Contains(target, "\n") && matches(target) && !yield(i, key) {
					return
				}
			}
		}
	}
}

func (b *builder) removeEvents(matches func(target string) bool) {
	left := len(b.scenario.Nodes.Events)
	for i := range b.eventsOn(matches) {
		b.set("events.%d=null", i)
		left--
	}
	if left == 0 {
		b.document.Remove("events")
	}
}

// toggleFailure takes a node down, to come back cold, or undoes that.
func (b *builder) toggleFailure() error {
	events := b.scenario.Nodes.Events
	for i, key := range b.eventsOn(b.isNode) {
		if key == "down" && len(events) == 1 {
			b.document.Remove("events")
			return nil
		} else if key == "down" {
			b.set("events.%d=null", i)
			return nil
		}
	}
	seconds := func(s float64) string { return strconv.FormatFloat(quantity.Round(s, 3), 'f', -1, 64) + "s" }
	b.set("events.%d={at: %s, for: %s, down: %s, cold: true}",
		len(events), seconds(b.AtS), seconds(b.ForS), word(b.Tier+"/"+b.From))
	return nil
}

// addTier puts a cache before the last tier in the list, and so on the way to it.
func (b *builder) addTier() error {
	count := len(b.scenario.Nodes.Tiers)
	names := []string{"edge", "shield", "regional"}[min(count-1, 3):]
	for i := 2; i <= count+2; i++ {
		names = append(names, fmt.Sprint("cache-", i))
	}
	free := slices.IndexFunc(names, func(name string) bool { return tierIndex(b.scenario, name) < 0 })
	b.set("tiers.%d={name: %s, at: [%s], cache: {policy: lru, capacity: 50MB}}", count, names[free], word(b.To))
	b.document.Swap("tiers", count-1, count)
	return nil
}

func (b *builder) removeTier() error {
	if b.tier < 0 || b.scenario.Nodes.IsOrigin(b.tier) {
		return problem.Inputf("the last tier holds everything, so a system needs it; move it instead")
	}
	b.set("tiers.%d=null", b.tier)
	b.removeEvents(func(target string) bool {
		tier, _, _ := strings.Cut(target, "/")
		return strings.EqualFold(tier, b.Tier)
	})
	return nil
}

// advanceTier swaps a tier with the one before it in the list, so that requests meet it first.
func (b *builder) advanceTier() error {
	b.document.Swap("tiers", b.tier-1, b.tier)
	return nil
}
