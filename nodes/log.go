package nodes

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/textfile"
)

var outcomeNames = [outcomes]string{"rejected", "hit", "resized", "coalesced", "miss", "relayed"}

// requestLog writes a row for each request at each node, in order of arrival. A row
// waits until its call has left and all earlier rows are written. One that holds up
// maxWaitingRows others is passed over, and written when its call leaves.
type requestLog struct {
	out     *csv.Writer
	rows    []logRow
	written int64
	passed  map[int64]*logRow
}

const maxWaitingRows = 1_000_000

type logRow struct {
	arrived time.Duration
	cells   []string // nil until the call leaves
	omitted bool
}

func newRequestLog(w io.Writer) *requestLog {
	l := &requestLog{out: csv.NewWriter(w), passed: map[int64]*logRow{}}
	// The writer keeps its first error, for finish.
	_ = l.out.Write([]string{"time", "request_number", "tier", "node", "client", "site", "key", "variant", "size", "outcome", "failed", "stay_ms", "measured"})
	return l
}

func (l *requestLog) open(c *call) {
	c.row = l.written + int64(len(l.rows))
	l.rows = append(l.rows, logRow{arrived: c.now()})
}

func (l *requestLog) close(c *call) {
	s := c.sys
	row, late := l.passed[c.row]
	if !late {
		row = &l.rows[c.row-l.written]
	}
	at := s.workload.Speed.Calendar(row.arrived)
	row.omitted = c.outcome == relayed
	row.cells = []string{
		fmt.Sprintf("%d.%09d", at/time.Second, at%time.Second), strconv.FormatInt(c.number, 10),
		textfile.Cell(c.node.tier.TierSettings.Name), textfile.Cell(c.node.name),
		strconv.FormatUint(uint64(c.Client), 10), textfile.Cell(s.siteName(s.nodes[c.Home].site)),
		strconv.FormatUint(c.Photo, 10), textfile.Cell(s.workload.Variants[c.Variant].Name), strconv.FormatInt(int64(c.Size), 10),
		outcomeNames[c.outcome], strconv.FormatBool(c.failed),
		strconv.FormatFloat(quantity.Milliseconds(c.now()-row.arrived), 'f', -1, 64), strconv.FormatBool(c.measured),
	}
	if late {
		delete(l.passed, c.row)
		l.write(s, row)
	}
	for len(l.rows) > 0 && (l.rows[0].cells != nil || len(l.rows) > maxWaitingRows) {
		if first := l.rows[0]; first.cells == nil {
			l.passed[l.written] = &first
		} else {
			l.write(s, &first)
		}
		l.rows = l.rows[1:]
		l.written++
	}
}

func (l *requestLog) write(s *system, row *logRow) {
	if row.omitted {
		return
	}
	if err := l.out.Write(row.cells); err != nil {
		s.stop(err)
	}
}

func (l *requestLog) finish() error {
	l.out.Flush()
	return l.out.Error()
}
