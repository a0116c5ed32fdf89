package emulate

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/cachescape/cachescape/cmd/internal/lab"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/results"
)

const (
	maxEvents    = 500
	maxEventSize = 64 << 10
)

// control returns the handler of the control address.
func (e *Emulator) control(l Listeners) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /", lab.Files())
	mux.Handle("GET /{$}", lab.LivePage())
	mux.HandleFunc("GET /result", e.serveResult)
	mux.HandleFunc("GET /metrics", e.serveMetrics)
	mux.HandleFunc("POST /events", e.takeEvent)
	mux.HandleFunc("GET /api/map", func(w http.ResponseWriter, r *http.Request) { e.serveMap(w, r, l) })
	mux.HandleFunc("GET /api/live", e.serveLive)
	guarded := lab.Guard(e.Hosts, mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		control, deadline := http.NewResponseController(w), time.Now().Add(e.Patience)
		_ = errors.Join(control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline)) // as the first use will
		guarded.ServeHTTP(w, r)
	})
}

func reply[T any](w http.ResponseWriter, body *T, err error) {
	var encoded []byte
	if err == nil {
		encoded, err = present.JSON(body)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(encoded) // it fails only if the client has gone
}

func (e *Emulator) soFar() (results.Run, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if err := e.catchUp(); err != nil {
		return results.Run{}, err
	}
	r, err := e.engine.SoFar()
	e.addWarnings(&r)
	return r, err
}

func (e *Emulator) serveResult(w http.ResponseWriter, _ *http.Request) {
	r, err := e.soFar()
	reply(w, &r, err)
}

type eventReply struct {
	AtS float64 `json:"at_s"`
}

func (e *Emulator) takeEvent(w http.ResponseWriter, r *http.Request) {
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxEventSize))
	var at time.Duration
	if err == nil {
		at, err = e.apply(text)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	reply(w, &eventReply{at.Seconds()}, nil)
}

// apply schedules an event that is given as JSON, and returns its time. Its times are the wall's.
func (e *Emulator) apply(text []byte) (time.Duration, error) {
	event, isTimed, err := e.parseEvent(text)
	if err != nil {
		return 0, err
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	at := e.clock.now()
	switch {
	case len(e.events) == maxEvents:
		return 0, fmt.Errorf("a run takes up to %d events", maxEvents)
	case isTimed && event.At < at:
		return 0, fmt.Errorf("the run is already at %s; leave at out, for now", human.Duration(at))
	case isTimed:
		at = event.At
	}
	event.At, event.For = e.speed().Calendar(at), e.speed().Calendar(event.For)
	if err := e.engine.Apply(event); err != nil {
		return 0, err
	}
	e.events = append(e.events, event)
	e.rouse(at)
	return at, nil
}

// parseEvent reads an event as the scenario would, except that it needs no time.
func (e *Emulator) parseEvent(text []byte) (event nodes.EventSettings, isTimed bool, err error) {
	var keys map[string]json.RawMessage
	if json.Unmarshal(text, &keys) != nil || keys == nil {
		return event, false, errors.New(`an event is one JSON object, such as {"down": "edge/Miami", "for": "30s"}`)
	}
	_, isTimed = keys["at"]
	if !isTimed {
		keys["at"] = json.RawMessage(`"0s"`)
	}
	text, err = json.Marshal(keys)
	if err != nil {
		return event, false, err
	}
	s, err := e.scenario.With("events=[" + string(text) + "]")
	if faults, isPlaced := errors.AsType[config.Faults](err); isPlaced {
		var reasons []error
		for _, fault := range faults { // without their places, which are in no file
			reasons = append(reasons, errors.New(fault.Message))
		}
		err = errors.Join(reasons...)
	}
	if err != nil {
		return event, false, err
	}
	return s.Nodes.Events[0], isTimed, nil
}
