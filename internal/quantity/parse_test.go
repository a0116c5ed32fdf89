package quantity

import (
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

func TestQuantitiesConvert(t *testing.T) {
	for _, c := range []struct {
		text, unit string
		want       float64
	}{
		{"14KB", "B", 14000}, {"2 GiB", "B", 2 << 30}, {"1.5kb", "B", 1500},
		{"20Mbps", "B/s", 2.5e6}, {"1Gbit/s", "MB/s", 125}, {"100MiB/s", "B/s", 100 << 20},
		{"1h30m", "s", 5400}, {"2d", "h", 48}, {"1e3ms", "s", 1}, {"4.883µs", "ns", 4883}, {"120/min", "/s", 2},
	} {
		got, err := Convert(c.text, c.unit)
		testkit.Must(t, err)
		testkit.Near(t, c.text, got, c.want, c.want*1e-12)
	}
}
