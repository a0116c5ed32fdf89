package report

import (
	"fmt"
	"testing"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
)

func TestTheFrontierLeavesOutPointsThatFail(t *testing.T) {
	s := new(experiment.Summary)
	for _, figures := range [][3]float64{{10, 10, 0.78}, {20, 90, 0.009}, {30, 95, 0}, {40, 50, 0}} {
		var p experiment.Point
		for i, name := range []string{"cost.monthly", "latency_ms.mean", "failed_share"} {
			p.Figures = append(p.Figures, experiment.Figure{
				Name: name, Estimate: experiment.Estimate{Mean: figures[i]}, Values: []float64{figures[i]},
			})
		}
		s.Points = append(s.Points, p)
	}
	costs := map[string][]float64{}
	for _, c := range frontierCurves(s) {
		for _, p := range c.points {
			costs[c.name] = append(costs[c.name], p.x)
		}
	}
	if got, want := fmt.Sprint(costs), "map[frontier:[20 40] not ranked:[10] other points:[30]]"; got != want {
		t.Errorf("the costs are %s, want %s", got, want)
	}
}
