package measure

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/nodes/internal/job"
)

var outcomeNames = [outcomes]string{"rejected", "hit", "resized", "coalesced", "miss", "relayed"}

var logHeader = []string{
	"time", "request_number", "tier", "node", "client", "site", "key", "variant", "size", "outcome", "failed",
	"stay_ms", "measured",
}

// requestLog writes a row for each request at each node, in order of arrival. A row
// waits until its request has left and all earlier rows are written. One that holds up
// maxWaitingRows others is passed over, and written when its request leaves.
type requestLog struct {
	out    *csv.Writer
	stop   func(error)
	rows   []logRow
	first  ticket // of rows
	passed map[ticket]*logRow
}

const maxWaitingRows = 1_000_000

type logRow struct {
	arrived time.Duration
	cells   []string // nil until the request leaves
	omitted bool
}

func newRequestLog(w io.Writer, stop func(error)) *requestLog {
	l := &requestLog{out: csv.NewWriter(w), stop: stop, passed: map[ticket]*logRow{}}
	_ = l.out.Write(logHeader) // the writer keeps its first error, for finish
	return l
}

func (l *requestLog) open(now time.Duration) ticket {
	l.rows = append(l.rows, logRow{arrived: now})
	return l.first + ticket(len(l.rows)-1)
}

func (l *requestLog) close(n *Node, j *job.Job, s *Stay) {
	row, late := l.passed[s.ticket]
	if !late {
		row = &l.rows[s.ticket-l.first]
	}
	row.omitted = s.Outcome == Relayed
	row.cells = logCells(n, j, s, row.arrived)
	if late {
		delete(l.passed, s.ticket)
		l.write(row)
	}
	for len(l.rows) > 0 && (l.rows[0].cells != nil || len(l.rows) > maxWaitingRows) {
		if first := l.rows[0]; first.cells == nil {
			l.passed[l.first] = &first
		} else {
			l.write(&first)
		}
		l.rows = l.rows[1:]
		l.first++
	}
}

func logCells(n *Node, j *job.Job, s *Stay, arrived time.Duration) []string {
	r := n.recorder
	at := r.clock.Speed.Calendar(arrived)
	return []string{
		fmt.Sprintf("%d.%09d", at/time.Second, at%time.Second),
		strconv.FormatInt(j.Number, 10),
		textfile.Cell(n.tier.name),
		textfile.Cell(n.Name),
		strconv.FormatUint(uint64(j.Client), 10),
		textfile.Cell(r.siteName(r.clients.nodes[j.Home].Site)),
		strconv.FormatUint(j.Photo, 10),
		textfile.Cell(r.workload.Variants[j.Variant].Name),
		strconv.FormatInt(int64(j.Size), 10),
		outcomeNames[s.Outcome],
		strconv.FormatBool(s.Failed),
		strconv.FormatFloat(quantity.Milliseconds(r.clock.Now()-arrived), 'f', -1, 64),
		strconv.FormatBool(j.Measured),
	}
}

func (l *requestLog) write(row *logRow) {
	if row.omitted {
		return
	}
	if err := l.out.Write(row.cells); err != nil {
		l.stop(err)
	}
}

func (l *requestLog) finish() error {
	l.out.Flush()
	return l.out.Error()
}
