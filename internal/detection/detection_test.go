package detection

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestOnlyWhatLastsIsDetected(t *testing.T) {
	d := New[int](5 * time.Second)
	// A blip; two outages that abut; and a return too short to see, before a lasting one.
	changes := map[int][]int{1: {1}, 3: {0}, 10: {1}, 13: {0, 1}, 20: {0}, 22: {1}, 30: {0}}
	var noticed []string
	for second := range 60 {
		now := time.Duration(second) * time.Second
		if level, changed := d.Look(now); changed {
			noticed = append(noticed, fmt.Sprint(level, " at ", now))
		}
		for _, level := range changes[second] {
			d.Set(now, level)
		}
	}
	if want := []string{"1 at 15s", "0 at 35s"}; !slices.Equal(noticed, want) {
		t.Errorf("noticed %q", noticed)
	}
}
