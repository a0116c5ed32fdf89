package place

import (
	"slices"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/results"
)

// paths are the figures that a choice is judged by.
func (s *Search) paths() []string { return append(experiment.PathsOf(s.base.Expect), s.By) }

func (h *hunt) shortness(t *trial) []results.Note {
	if t.run == nil {
		return nil
	}
	return experiment.Shortness(t.run, h.paths())
}

// lengthening returns the longer scenario that the best two choices need, if they do and it is affordable.
func (h *hunt) lengthening() *experiment.Lengthening {
	const mostRequests = 3 * affordableRequests
	ranked := h.ranked(h.Keep)
	for _, t := range ranked[:min(len(ranked), 2)] {
		short := h.shortness(t)
		if len(short) == 0 || !experiment.CanLengthen(h.base, h.paths()) {
			continue
		}
		longer := experiment.Lengthen(h.base, t.run, short)
		isAffordable := longer != nil && longer.Requests <= experiment.MaxLengthened &&
			longer.Requests*float64(len(h.trials)) <= mostRequests
		if isAffordable {
			return longer
		}
	}
	return nil
}

// ruleOutShortTrials lets no choice hold whose run was too short. The exception is a question
// about this very run, as with a trace, where every choice is too short in the same way.
func (h *hunt) ruleOutShortTrials() {
	finalists := slices.DeleteFunc(h.ranked(h.Keep), func(t *trial) bool { return t.run == nil })
	for _, t := range finalists {
		short := h.shortness(t)
		isSpared := func(other *trial) bool { return len(notes.Unlike(h.shortness(other), short)) > 0 }
		isOwnFault := experiment.CanLengthen(h.base, h.paths()) || slices.ContainsFunc(finalists, isSpared)
		if len(short) > 0 && t.Holds && isOwnFault {
			t.Holds, t.Reason, t.shortfall = false, short[0].Text, leastShortfall
		}
	}
}

// rivalsFilling notes that the runner-up may have lost only because its caches take longer to fill.
func rivalsFilling(chosen, next *trial) []results.Note {
	unlike := notes.Unlike(chosen.run.Notes, next.run.Notes)
	filling := slices.DeleteFunc(unlike, func(n results.Note) bool { return n.Code != notes.Filling })
	return notes.Prefixed("with the next best choice, ", filling)
}
