package reproduce

import "fmt"

// A chartSpec is one of a paper's figures, with formulas in place of its numbers.
type chartSpec struct {
	Title  string      `yaml:"title" required:"true"`
	XLabel string      `yaml:"x_label" required:"true"`
	YLabel string      `yaml:"y_label" required:"true"`
	LogX   bool        `yaml:"log_x"`
	X      []float64   `yaml:"x" required:"true"`
	Curves []curveSpec `yaml:"curves" required:"true"`
}

type curveSpec struct {
	Name      string  `yaml:"name" required:"true"`
	Y         string  `yaml:"y" required:"true"`
	Published []Point `yaml:"published"`
}

// Chart is one of a paper's figures, drawn from the runs.
type Chart struct {
	Paper  string  `json:"paper"`
	Title  string  `json:"title"`
	XLabel string  `json:"x_label"`
	YLabel string  `json:"y_label"`
	LogX   bool    `json:"log_x"`
	Curves []Curve `json:"curves"`
}

// Curve is a line of a chart, with those of its points that the paper's text gives.
type Curve struct {
	Name      string  `json:"name"`
	Simulated []Point `json:"simulated"`
	Published []Point `json:"published,omitempty"`
}

// Point is a place on a chart.
type Point struct {
	X float64 `yaml:"x" json:"x" required:"true"`
	Y float64 `yaml:"y" json:"y" required:"true" min:"-1e9"`
}

func (p *paper) draw(spec chartSpec) (Chart, error) {
	chart := Chart{Paper: p.name, Title: spec.Title, XLabel: spec.XLabel, YLabel: spec.YLabel, LogX: spec.LogX}
	for _, c := range spec.Curves {
		ys, err := p.evaluate(c.Y)
		if err != nil {
			return chart, fmt.Errorf("%s: %w", c.Name, err)
		}
		if len(ys) != len(spec.X) || !areFinite(ys) {
			return chart, fmt.Errorf("%s: the formula gives %v, not %d numbers", c.Name, ys, len(spec.X))
		}
		curve := Curve{Name: c.Name, Published: c.Published}
		for i, x := range spec.X {
			curve.Simulated = append(curve.Simulated, Point{x, ys[i]})
		}
		chart.Curves = append(chart.Curves, curve)
	}
	return chart, nil
}
