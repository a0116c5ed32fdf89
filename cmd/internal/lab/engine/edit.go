package engine

import (
	"errors"
	"slices"

	"github.com/cachescape/cachescape/cmd/internal/lessons"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/lesson"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

type openReply struct {
	Lesson *lesson.Settings `json:"lesson"`
	// Stages are the scenario as it stands, and after each step of any lesson.
	Stages []string `json:"stages"`
}

func (e *Engine) open(d *Draft) (*openReply, error) {
	s, err := e.parse(Draft{YAML: d.YAML})
	if err != nil {
		return nil, err
	}
	stages, err := lessons.Stages(s, d.YAML)
	if err != nil {
		return nil, errors.New(err.Error()) // with the step, and not as faults at lines
	}
	return &openReply{s.Lesson, stages}, nil
}

type editRequest struct {
	Draft
	// UseLog makes the dropped log the workload.
	UseLog bool        `json:"use_log"`
	Build  *build      `json:"build"`
	View   report.View `json:"view"`
}

type tierKey struct {
	Name  string `json:"name"`
	Color string `json:"color"`
}

// An editReply is all that can be shown of a scenario without running it.
type editReply struct {
	YAML     string         `json:"yaml"`
	Name     string         `json:"name"`
	ReadsLog bool           `json:"reads_log"`
	Layout   *report.Layout `json:"layout"`
	Tiers    []tierKey      `json:"tiers"`
	Controls []control      `json:"controls"`
	Form     []control      `json:"form"`
}

func (e *Engine) edit(request *editRequest) (*editReply, error) {
	d, err := e.changed(request)
	if err != nil {
		return nil, err
	}
	s, err := e.parse(d)
	if err != nil && d.YAML != request.YAML { // the page does not have these lines
		return nil, withoutLines(err)
	} else if err != nil {
		return nil, err
	}
	if len(d.Set) > 0 {
		d.YAML = e.text(s, d)
	}
	sketch := sketchOf(s)
	out := &editReply{
		YAML: d.YAML, Name: s.Name, ReadsLog: slices.Contains(s.Workload.Path, e.pathOf(d.Log)),
		Layout: report.NewLayout(sketch, request.View), Controls: controls(s), Form: form(d.YAML),
	}
	for i, t := range sketch.Tiers {
		out.Tiers = append(out.Tiers, tierKey{t.Name, report.TierColor(sketch, i)})
	}
	return out, nil
}

// changed returns the request's draft with its log or its building done.
func (e *Engine) changed(request *editRequest) (Draft, error) {
	d := request.Draft
	if request.UseLog {
		path := e.pathOf(d.Log)
		if path == "" {
			return d, errors.New("the lab no longer has the log; drop it again")
		}
		options := scenarios.Options{Trace: []string{path}, AllowFile: e.allowing(path)}
		s, err := scenarios.Parse(e.fileName(), []byte(d.YAML), options)
		if err != nil {
			return d, err
		}
		return Draft{YAML: e.text(s, d), Log: d.Log}, nil
	}
	if request.Build == nil {
		return d, nil
	}
	s, err := e.parse(d)
	if err != nil {
		return d, err
	}
	text, err := request.Build.apply(s, e.text(s, d))
	return Draft{YAML: text, Log: d.Log}, err
}

func withoutLines(err error) error {
	faults, isPlaced := errors.AsType[config.Faults](err)
	if !isPlaced {
		return err
	}
	faults = slices.Clone(faults)
	for i := range faults {
		faults[i].Line, faults[i].Message = 0, "that would break the scenario: "+faults[i].Message
	}
	return faults
}

// sketchOf returns a result that has a scenario's nodes and sites, and no figures.
func sketchOf(s *scenarios.Scenario) *results.Run {
	r, network := new(results.Run), s.Topology()
	for _, site := range network.Sites {
		next := results.Site{Name: site.Name}
		if p := site.Position; p != nil {
			next.Lat, next.Lon = &p.Lat, &p.Lon
		}
		r.Sites = append(r.Sites, next)
	}
	addNode := func(t *results.Tier, name string) {
		site := siteName(s, name)
		if !slices.ContainsFunc(t.Nodes, func(n results.Node) bool { return n.Site == site }) {
			t.Nodes = append(t.Nodes, results.Node{Name: t.Name + "/" + site, Site: site})
		}
	}
	browsers := results.Tier{Name: results.BrowserTier}
	for _, group := range s.Nodes.Clients {
		for _, name := range group.At {
			addNode(&browsers, name)
		}
	}
	for _, n := range browsers.Nodes {
		r.Clients = append(r.Clients, results.ClientSite{Name: n.Site})
	}
	if s.Nodes.HasBrowserTier() {
		r.Tiers = append(r.Tiers, browsers)
	}
	for _, t := range s.Nodes.Tiers {
		tier := results.Tier{Name: t.Name}
		for _, n := range t.At {
			addNode(&tier, n.Site)
		}
		r.Tiers = append(r.Tiers, tier)
	}
	return r
}

// siteName returns what results call a site that a scenario may name by an airport's code.
func siteName(s *scenarios.Scenario, name string) string {
	if id, known := s.Topology().Find(name); known {
		return s.Topology().Sites[id].Name
	}
	return name
}
