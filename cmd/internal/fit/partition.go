package fit

import (
	"github.com/cachescape/cachescape/internal/compact"
)

// A point is an object or a client, by its traits. They are scaled so that a difference of 1
// matters about as much in each.
type point struct {
	traits     [10]float32
	importance float64
	index      int32
}

// A cut says where a group of points is best divided, and how widely they are spread there.
type cut struct {
	group  []point
	trait  int
	at     float32
	spread float64
}

// partition divides groups of points until there are so many, or all in each are alike. It
// always cuts the group and the trait that have the greatest weighted spread.
func partition(groups [][]point, most int) (parts [][]point) {
	var widest compact.Heap[float64, cut]
	for _, group := range groups {
		c := bestCut(group)
		widest.Push(-c.spread, c)
	}
	for widest.Len() > 0 {
		c := widest.Pop()
		low, high := c.halves()
		if len(parts)+widest.Len()+1 >= most || len(low) == 0 || len(high) == 0 {
			parts = append(parts, c.group)
			continue
		}
		for _, half := range [][]point{low, high} {
			c := bestCut(half)
			widest.Push(-c.spread, c)
		}
	}
	return parts
}

func bestCut(group []point) cut {
	best := cut{group: group}
	for trait := range group[0].traits {
		var weight, sum, squares float64
		origin := group[0].traits[trait]
		for i := range group {
			w, value := group[i].importance, float64(group[i].traits[trait]-origin)
			weight += w
			sum += w * value
			squares += w * value * value
		}
		if spread := squares - sum*sum/weight; spread > best.spread {
			best = cut{group: group, trait: trait, at: origin + float32(sum/weight), spread: spread}
		}
	}
	return best
}

// halves reorders the group in place.
func (c *cut) halves() (low, high []point) {
	if c.spread == 0 {
		return c.group, nil
	}
	below := 0
	for i := range c.group {
		if c.group[i].traits[c.trait] < c.at {
			c.group[i], c.group[below] = c.group[below], c.group[i]
			below++
		}
	}
	return c.group[:below], c.group[below:]
}
