package nodes

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestOnlyWhatLastsIsDetected(t *testing.T) {
	s := &system{blueprint: blueprint{Settings: &Settings{Detection: new(5 * time.Second)}}}
	var noticed []string
	d := newDetector(s, func(level int) { noticed = append(noticed, fmt.Sprint(level, " at ", s.clock.Now())) })
	// A blip; two outages that abut; and a return too short to see, before a lasting one.
	for _, change := range [][2]int{{1, 1}, {3, 0}, {10, 1}, {13, 0}, {13, 1}, {20, 0}, {22, 1}, {30, 0}} {
		s.clock.RunUntil(time.Duration(change[0]) * time.Second)
		d.set(change[1])
	}
	s.clock.RunUntil(time.Hour)
	if want := []string{"1 at 15s", "0 at 35s"}; !slices.Equal(noticed, want) {
		t.Errorf("noticed %q", noticed)
	}
}
