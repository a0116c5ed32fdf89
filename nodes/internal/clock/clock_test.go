package clock

import (
	"fmt"
	"testing"
	"time"
)

func TestTheCalendarRunsAtTheWorkloadsSpeed(t *testing.T) {
	c := &Clock{Speed: 10}
	var fired []time.Duration
	note := Action(func() { fired = append(fired, c.Now(), c.Calendar()) })
	c.At(time.Minute, note)
	c.RunUntil(10 * time.Second)
	c.At(time.Second, note) // in the past, so at once
	c.RunUntil(time.Hour)
	if got := fmt.Sprint(fired); got != "[6s 1m0s 10s 1m40s]" {
		t.Error(got)
	}
	c.Measuring, c.Start = true, time.Second
	if c.MeasuredAt(9*time.Second) || !c.MeasuredAt(10*time.Second) {
		t.Error("the measurement does not start at 10 s on the calendar")
	}
}
