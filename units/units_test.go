package units

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
)

func TestBadQuantitiesSayWhy(t *testing.T) {
	duration := func(text []byte) error { _, err := quantity.ParseDuration(string(text)); return err }
	for _, c := range []struct {
		read       func([]byte) error
		text, want string
	}{
		{duration, "5", "needs a unit"}, {duration, "-1s", "negative"}, {duration, ".inf", "finite"},
		{duration, "1e30d", "too large"}, {duration, "1,5s", "comma"}, {duration, "", "missing"},
		{new(Bytes).UnmarshalText, "3 parsecs", "unknown unit"},
		{new(Bandwidth).UnmarshalText, "10Mb/s", "unknown unit"},
		{new(Bandwidth).UnmarshalText, "0MB/s", "at least"}, {new(Rate).UnmarshalText, "0/s", "above zero"},
		{new(Fraction).UnmarshalText, "25", "not a share"}, {new(Portion).UnmarshalText, "0.25", "25%"},
		{new(Capacity).UnmarshalText, "1.5 objects", "whole"},
	} {
		if err := c.read([]byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v, want %q", c.text, err, c.want)
		}
	}
}

func TestDrawsHaveTheTextbookMeans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for want, d := range map[float64]Dist[time.Duration]{
		2000:   {Exponential: &Exponential[time.Duration]{2000}},
		5000:   {Uniform: &Uniform[time.Duration]{1000, 9000}},
		1648.7: {Lognormal: &Lognormal[time.Duration]{1000, 1}},
	} {
		var sum time.Duration
		for range 400_000 {
			sum += d.Draw(random)
		}
		testkit.Near(t, "sample mean", float64(sum)/400_000, want, want/100)
		testkit.Near(t, "Mean", float64(d.Mean()), want, 1)
	}
}

func FuzzQuantity(f *testing.F) {
	for _, seed := range []string{"14KB", "1h30m", "10%", "5000 objects", "1e3/s", "20Mbps"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := quantity.ParseDuration(text); err == nil && (d < 0 || d > quantity.MaxDuration) {
			t.Errorf("%q is %d", text, d)
		}
		var c Capacity
		if c.UnmarshalText([]byte(text)) == nil && c.Resolve(1, quantity.MaxBytes) < 0 {
			t.Errorf("%q is %+v", text, c)
		}
	})
}
