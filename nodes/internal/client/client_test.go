package client

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// A range of 2 MB plays for 2 s. Each is answered in half a second, but for the second, which takes 3 s.
func TestAViewerAsksForTheNextRangeWhenItIsDue(t *testing.T) {
	film := workloads.ClassSettings{
		Name: "film", Objects: 1, Size: units.Constant(7 * units.MB), Range: 2 * units.MB, Bitrate: 1e6,
	}
	settings := workloads.Settings{Type: "zipf", Rate: 1, Requests: 1, Classes: []workloads.ClassSettings{film}}
	audience := workloads.Context{Scale: 1, Groups: []workloads.Group{{Clients: 1, Weight: 1}}}
	w, err := workloads.Open(t.Context(), settings, audience)
	testkit.Must(t, err)
	c := &clock.Clock{Speed: 1}
	visitors := New(w, c)
	j := &job.Job{Request: workloads.Request{Size: 7 * units.MB, Length: 2 * units.MB}}
	var asked []string
	for _, took := range []time.Duration{time.Second / 2, 3 * time.Second, time.Second / 2, time.Second / 2} {
		c.RunUntil(c.Now() + took)
		if pause, more := visitors.GoOn(j); more {
			c.RunUntil(c.Now() + pause)
			asked = append(asked, fmt.Sprint(int64(j.Length/units.MB), " MB at ", c.Now()))
		}
	}
	if want := []string{"2 MB at 2s", "2 MB at 5s", "1 MB at 7s"}; !slices.Equal(asked, want) {
		t.Errorf("asked for %q", asked)
	}
}
