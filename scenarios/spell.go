package scenarios

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
)

// spell returns the text that a value has in a file, unless it is a mapping, a list or a
// plain number, string or truth value. The text reads back as the same value.
func spell(v reflect.Value) (text string, isText bool, err error) {
	switch value := v.Interface().(type) {
	case time.Duration:
		return inUnits(value, timeUnits), true, nil
	case units.Bytes:
		return inUnits(value, sizeUnits), true, nil
	case units.Bandwidth:
		return spellBandwidth(value), true, nil
	case units.Rate:
		return fmt.Sprint(value, "/s"), true, nil
	case units.Capacity:
		return spellCapacity(value)
	case units.Portion:
		return spellPortion(value)
	case units.Dist[time.Duration]:
		return spellDist(value, timeUnits)
	case units.Dist[units.Bytes]:
		return spellDist(value, sizeUnits)
	case links.Latency:
		if !value.Geo {
			return spellDist(value.Dist, timeUnits)
		}
		return "geo", true, onlyOne("geo and a time", true, value.Constant != 0 || value.Varies())
	case topology.DefaultLink:
		return "none", value.None, onlyOne("none and a link", value.None, value.Settings != links.Settings{})
	case interface{ Choices() []string }:
		if choices := value.Choices(); v.Uint() < uint64(len(choices)) {
			return choices[v.Uint()], true, nil
		}
		return "", true, fmt.Errorf("%d is not one of the choices", v.Uint())
	}
	return "", false, nil
}

// onlyOne refuses a value that is several things at once.
func onlyOne(alternatives string, given ...bool) error {
	first := slices.Index(given, true)
	if first >= 0 && slices.Contains(given[first+1:], true) {
		return fmt.Errorf("give only one of %s", alternatives)
	}
	return nil
}

type unit[T ~int64] struct {
	name string
	size T
}

// Each list has the largest first, and ends with the base unit.
var (
	timeUnits = []unit[time.Duration]{
		{"d", quantity.Day}, {"h", time.Hour}, {"min", time.Minute}, {"s", time.Second},
		{"ms", time.Millisecond}, {"us", time.Microsecond}, {"ns", 1},
	}
	sizeUnits = []unit[units.Bytes]{
		{"TiB", units.TiB}, {"TB", units.TB}, {"GiB", units.GiB}, {"GB", units.GB},
		{"MiB", units.MiB}, {"MB", units.MB}, {"KiB", units.KiB}, {"KB", units.KB}, {"B", 1},
	}
)

// inUnits writes a value in the largest unit that it is a whole number of.
func inUnits[T ~int64](value T, choices []unit[T]) string {
	i := slices.IndexFunc(choices, func(u unit[T]) bool { return value%u.size == 0 && (value != 0 || u.size == 1) })
	return strconv.FormatInt(int64(value/choices[i].size), 10) + choices[i].name
}

func spellBandwidth(b units.Bandwidth) string {
	if megabits := b / units.MbitPerSecond; megabits >= 1 && megabits == units.Bandwidth(int32(megabits)) {
		return fmt.Sprint(int32(megabits), "Mbit/s")
	}
	return fmt.Sprint(b, "B/s")
}

// spellPercent avoids the likes of 7.000000000000001%.
func spellPercent(share float64) string {
	percent := 100 * share
	if brief := quantity.Round(percent, 12); brief/100 == share {
		percent = brief
	}
	return fmt.Sprint(percent, "%")
}

func spellCapacity(c units.Capacity) (text string, isText bool, err error) {
	switch {
	case c.Measure == units.InBytes && c.Share == 0:
		return inUnits(units.Bytes(c.Amount), sizeUnits), true, nil
	case c.Measure == units.InObjects && c.Share == 0:
		return fmt.Sprint(c.Amount, " objects"), true, nil
	case c.Measure == units.OfCatalogue && c.Amount == 0:
		return spellPercent(c.Share), true, nil
	}
	return "", true, errors.New("a capacity is an Amount InBytes or InObjects, or a Share OfCatalogue")
}

func spellPortion(p units.Portion) (text string, isText bool, err error) {
	switch {
	case p.Share != 0:
		text = spellPercent(float64(p.Share))
	case p.Time != 0:
		text = inUnits(p.Time, timeUnits)
	default:
		text = fmt.Sprint(p.Requests)
	}
	return text, true, onlyOne("a share, requests and a time", p.Share != 0, p.Requests != 0, p.Time != 0)
}

func spellDist[T units.Quantity](d units.Dist[T], choices []unit[T]) (text string, isText bool, err error) {
	err = onlyOne("a constant and a distribution", d.Constant != 0, d.Varies())
	return inUnits(d.Constant, choices), !d.Varies(), err
}
