// Package lab serves a page on which to change a scenario and watch it run.
package lab

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"mime"
	"net"
	"net/http"
	"time"

	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/scenarios"
)

// What one page may ask of the machine.
const (
	maxBody     = 1_000_000
	maxRuns     = 2
	maxRunTime  = time.Minute
	maxRequests = 5_000_000
	maxClients  = 5_000_000
	maxNodes    = 1000
	maxChanges  = 100
)

//go:embed static
var static embed.FS

// Options say what the lab starts with.
type Options struct {
	// Start may be nil. Only the files that it names can be read.
	Start     *scenarios.Scenario
	StartPath string
	// Hosts are names to answer to, besides localhost and IP addresses.
	Hosts []string
}

type server struct {
	Options
	slots chan struct{}
}

// Serve runs the lab until ctx is done.
func Serve(ctx context.Context, listener net.Listener, o Options) error {
	s := &http.Server{
		Handler: newServer(o).handler(), BaseContext: func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, WriteTimeout: 2 * maxRunTime,
	}
	defer context.AfterFunc(ctx, func() { _ = s.Close() })()
	if err := s.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func newServer(o Options) *server { return &server{o, make(chan struct{}, maxRuns)} }

func (s *server) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /", Files())
	mux.HandleFunc("GET /api/start", s.start)
	mux.HandleFunc("POST /api/run", s.run)
	return Guard(s.Hosts, mux)
}

// Files serves the pages, scripts and styles.
func Files() http.Handler {
	files, _ := fs.Sub(static, "static")
	return http.FileServerFS(files)
}

// LivePage serves the page that shows an emulator's requests as they cross the map.
func LivePage() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, static, "static/live.html")
	})
}

// A fault is an error, at a line of the YAML if Line is not 0.
type fault struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

type refusal struct {
	Faults []fault `json:"faults"`
}

func refuse(w http.ResponseWriter, status int, err error) {
	var out refusal
	placed, _ := errors.AsType[config.Faults](err)
	for _, f := range placed[:min(len(placed), 50)] {
		out.Faults = append(out.Faults, fault{f.Line, f.Column, f.Message})
	}
	if len(placed) == 0 {
		out.Faults = []fault{{Message: err.Error()}}
	}
	reply(w, status, &out)
}

func reply[T any](w http.ResponseWriter, status int, body *T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // it fails only if the page has gone
}

// readJSON decodes a request's body, or refuses the request and returns false.
func readJSON[T any](w http.ResponseWriter, r *http.Request, into *T) bool {
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		refuse(w, http.StatusUnsupportedMediaType, errors.New("the body must be application/json"))
		return false
	}
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(10 * time.Second))
	// Only a body that is read to its end lets the server see the page go away.
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	_ = control.SetReadDeadline(time.Time{})
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		refuse(w, http.StatusRequestEntityTooLarge, errors.New("the lab takes scenarios of up to 1 MB"))
		return false
	}
	err = errors.Join(err, json.Unmarshal(body, into))
	if err != nil {
		refuse(w, http.StatusBadRequest, err)
	}
	return err == nil
}
