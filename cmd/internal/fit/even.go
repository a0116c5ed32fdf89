package fit

import (
	"context"
	"slices"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
)

// affordableSize returns the largest growth, up to 1, at which a twin takes little memory.
func affordableSize(m *twin.Model) float64 {
	const objects, requests = 200_000, 10_000_000
	e := extentOf(m)
	return min(objects/float64(e.Objects), requests/float64(e.Requests), 1)
}

// evenOut corrects a model's rhythm for its cohorts, whose requests do not quite fall evenly
// over its progress: a crowd of new objects comes on top of the others' share. It measures a
// period of the twin, and gives each part of it the time that the trace took for as many requests.
func evenOut(ctx context.Context, m *twin.Model) error {
	const parts, least, enough = 64, 2000, 1e6 // all but the first are requests
	requests := float64(m.Requests)
	t, err := m.Grow(max(enough/requests, affordableSize(m)), 0)
	if err != nil || requests < least {
		return err
	}
	var counts [parts]float64
	clock := twin.NewClock(m.Rhythm)
	err = t.Each(ctx, func(r *twin.Request) bool {
		part := int(clock.Progress(r.Time.Seconds()) * parts)
		if part < parts {
			counts[part]++
		}
		return part < parts
	})
	// The curves go between the twin's progress and the share of its requests that are made by then.
	made, progressAt := twin.Curve{{}}, twin.Curve{}
	for i, count := range counts {
		count = max(count, t.Requests()/parts/2)
		made = append(made, twin.Knot{float64(i+1) / parts, made[i].Value() + count})
	}
	for i, total := 0, made.Max(); i < len(made); i++ {
		made[i][1] /= total
		progressAt = append(progressAt, twin.Knot{made[i].Value(), made[i].Share()})
	}
	var rhythm twin.Curve
	for _, knot := range m.Rhythm {
		rhythm = append(rhythm, twin.Knot{quantity.Round(progressAt.At(knot.Share()), 12), knot.Value()})
	}
	for _, knot := range made[1:parts] {
		rhythm = withKnot(rhythm, twin.Knot{knot.Share(), quantity.Round(clock.Seconds(knot.Value()), 12)})
	}
	m.Rhythm = rhythm
	return err
}

// withKnot leaves out a knot that is not clearly between its neighbours.
func withKnot(curve twin.Curve, knot twin.Knot) twin.Curve {
	const margin = 1e-7
	i := slices.IndexFunc(curve, func(other twin.Knot) bool { return other.Share() > knot.Share() })
	before, after := curve[i-1], curve[i]
	for axis := range knot {
		if knot[axis] < before[axis]+margin || knot[axis] > after[axis]-margin {
			return curve
		}
	}
	return slices.Insert(curve, i, knot)
}
