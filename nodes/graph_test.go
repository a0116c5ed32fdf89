package nodes_test

import (
	"slices"
	"testing"

	"github.com/cachescape/cachescape/nodes"
)

func TestTiersAreJoinedInTheirOrder(t *testing.T) {
	s := nodes.Settings{Tiers: []nodes.TierSettings{{Name: "edge"}, {Name: "shield"}, {Name: "store"}}}
	if got := s.EntryTiers(); !slices.Equal(got, []int{0}) {
		t.Errorf("clients ask the tiers %v", got)
	}
	for tier, want := range [][]int{{1}, {2}, nil} {
		if got := s.Upstreams(tier); !slices.Equal(got, want) {
			t.Errorf("tier %d fetches from %v, want %v", tier, got, want)
		}
		if got := s.IsOrigin(tier); got != (want == nil) {
			t.Errorf("IsOrigin(%d) = %v", tier, got)
		}
	}
}

func TestBrowsersAreATierIfAnyCacheOrResize(t *testing.T) {
	for name, c := range map[string]struct {
		group nodes.ClientSettings
		want  bool
	}{
		"neither":  {nodes.ClientSettings{}, false},
		"a cache":  {nodes.ClientSettings{Cache: new(nodes.CacheSettings)}, true},
		"resizing": {nodes.ClientSettings{Resize: new(nodes.ResizeSettings)}, true},
	} {
		s := nodes.Settings{Clients: []nodes.ClientSettings{{}, c.group}}
		if got := s.HasBrowserTier(); got != c.want {
			t.Errorf("with %s, HasBrowserTier() = %v", name, got)
		}
	}
}
