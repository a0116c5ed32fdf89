package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/quantity"
)

// A meter shows progress on a terminal, once the work has lasted long enough to wonder.
type meter struct {
	label   string
	started time.Time // zero off a terminal
	bar     *progressbar.ProgressBar
	last    int64
	logged  time.Time // when it last wrote a line, off a terminal
}

func newMeter(label string) *meter {
	m := &meter{label: present.Plain(label), logged: time.Now()}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		m.started = time.Now()
	}
	return m
}

func (m *meter) fraction(done float64) { m.set(int64(done*999), 1000) }

// runs is for experiments, which may take so long that a log wants a line now and then too.
func (m *meter) runs(done, total int) {
	m.fraction(quantity.Ratio(done, total))
	if m.started.IsZero() && time.Since(m.logged) > 10*time.Second {
		fmt.Fprintf(os.Stderr, "%s: %d of %d runs\n", m.label, done, total)
		m.logged = time.Now()
	}
}

func (m *meter) count(requests int64) { m.set(requests, -1) }

func (m *meter) set(done, total int64) {
	if m.started.IsZero() || time.Since(m.started) < 500*time.Millisecond {
		return
	}
	if done < m.last {
		m.clear() // another pass
	}
	m.last = done
	if m.bar == nil {
		options := []progressbar.Option{
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(m.label),
			progressbar.OptionThrottle(100 * time.Millisecond),
			progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(total > 0),
			progressbar.OptionSetSpinnerChangeInterval(0),
		}
		if total < 0 {
			options = append(options, progressbar.OptionShowCount())
		}
		m.bar = progressbar.NewOptions64(total, options...)
	}
	_ = m.bar.Set64(done) // progress is a courtesy
}

func (m *meter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
		m.bar = nil
	}
}
