package job

import (
	"testing"

	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/workloads"
)

func TestAJobWantsItsPart(t *testing.T) {
	j := &Job{Request: workloads.Request{Size: 1000}}
	if got := j.Wanted(&workloads.Workload{}); got != 1000 {
		t.Errorf("of a whole object, %d", got)
	}
	j.Part = Part{From: 1, To: 3}
	images := layered.Catalogue{Shape: layered.NewShape([]float64{1, 2, 3, 4})}
	if got := j.Wanted(&workloads.Workload{Images: images}); got != 500 {
		t.Errorf("of the second and third layers, %d", got)
	}
}
