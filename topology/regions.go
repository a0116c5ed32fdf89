package topology

import (
	_ "embed"
	"strings"
	"sync"
)

// regionTable has each cloud region's name, the position of the town that it is at or
// near, and its provider.
//
//go:embed regions.csv
var regionTable string

type cloudRegion struct {
	Site
	provider string
}

// regions go by their exact names, since a hyphen is all that tells AWS's us-east-1 in
// Virginia from Google's us-east1 in South Carolina.
var regions = sync.OnceValue(func() map[string]cloudRegion {
	byName := map[string]cloudRegion{}
	for line := range strings.Lines(regionTable) {
		fields := strings.Split(strings.TrimSpace(line), ",")
		byName[fields[0]] = cloudRegion{Site{fields[0], positionOf(fields[1], fields[2])}, fields[3]}
	}
	return byName
})

// CloudRegions lists the regions of AWS, Google Cloud and Azure that need no entry under sites.
func CloudRegions() (names []string) {
	for line := range strings.Lines(regionTable) {
		name, _, _ := strings.Cut(line, ",")
		names = append(names, name)
	}
	return names
}

// region takes any letter case, and Azure's names as its portal shows them, such as East US 2.
func region(name string) (cloudRegion, bool) {
	found, ok := regions()[strings.ToLower(strings.ReplaceAll(name, " ", ""))]
	return found, ok
}
