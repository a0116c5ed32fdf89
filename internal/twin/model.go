// Package twin holds the model that is fitted to a trace, and makes requests from it.
//
// A model sorts a trace's objects into cohorts that were asked for alike. Its clock is
// progress: the share of the trace's requests that have been made, with the daily rhythm
// taken out. From 0 to 1 is one period, in which each object of each cohort has one life.
package twin

import (
	"bytes"
	"encoding/json"
	"fmt"
	"time"
)

// Schema is the newest format of model file.
const Schema = 1

// Limits of a model.
const (
	MaxFileBytes = 4_000_000
	MaxCohorts   = 4000
	MaxClasses   = 64
	MaxSites     = 256
	MaxAudiences = 16
	MaxHomes     = 16
)

// Model is the content of a model file.
type Model struct {
	Schema int `json:"schema"`
	// Requests is how many the trace had.
	Requests int64 `json:"requests"`
	// Rhythm gives the seconds that have passed at each progress.
	Rhythm Curve `json:"rhythm"`
	// Classes names the kinds of content, never in words from the trace.
	Classes []string `json:"classes,omitempty"`
	// Caching lists the ways in which the trace's answers could be cached.
	Caching []Caching `json:"caching,omitempty"`
	// Sites has a row for each equal part of the trace's time, with each site's visits in it.
	Sites [][]float64 `json:"sites,omitempty"`
	// Audiences is empty if the trace had no clients.
	Audiences []Audience `json:"audiences,omitempty"`
	Cohorts   []Cohort   `json:"cohorts,omitempty"`
}

// Caching is how an answer may be cached. A time that the trace does not give is nil.
type Caching struct {
	Uncacheable           bool     `json:"uncacheable,omitempty"`
	MaxAgeS               *float64 `json:"max_age_s,omitempty"`
	StaleWhileRevalidateS *float64 `json:"stale_while_revalidate_s,omitempty"`
	StaleIfErrorS         *float64 `json:"stale_if_error_s,omitempty"`
}

// An Audience is clients who were about as active, for about as long.
type Audience struct {
	Clients float64 `json:"clients"`
	// Stay is the mean progress from a client's first request to its last.
	Stay float64 `json:"stay"`
}

// A Cohort is objects that were asked for alike. A request is a revisit if its client has
// asked for the object before, and otherwise a visit.
type Cohort struct {
	Class   int `json:"class,omitempty"`   // an index into [Model.Classes]
	Caching int `json:"caching,omitempty"` // from 1, into [Model.Caching]; 0 for none

	Objects float64 `json:"objects"`
	// Requests is the mean for an object in a period.
	Requests float64 `json:"requests"`
	// Renewal is the share of the objects that are new in the second period.
	Renewal float64 `json:"renewal,omitempty"`
	Bytes   Curve   `json:"bytes"`
	// Sent is the share of its object that a request receives: none for a 304, and some for a 206 or
	// an aborted download. Without it, each receives all.
	Sent Curve `json:"sent,omitempty"`
	// Start and End are the progress at an object's first request and at its last. Without End, a
	// life is as long as its gaps make it.
	Start Curve `json:"start"`
	End   Curve `json:"end,omitempty"`

	// The gap between two requests for an object is of one of two kinds. Bursts are in
	// seconds, whatever the hour, as are all the gaps of objects that ignore the rhythm. Pauses
	// are counted in the trace's requests, and so are longer at night.
	BurstShare float64 `json:"burst_share,omitempty"`
	Bursts     Gaps    `json:"bursts,omitzero"`
	Pauses     Gaps    `json:"pauses,omitzero"`
	// Depth is how many of the object's requests ago a revisitor last asked for it.
	Depth Curve `json:"depth,omitempty"`

	// Visits and Revisits are relative, for each of [Model.Audiences].
	Visits   []float64 `json:"visits,omitempty"`
	Revisits []float64 `json:"revisits,omitempty"`
	// An object has Homes sites of its own, which share HomeShare of its visits. The rest come
	// from anywhere.
	Homes     int     `json:"homes,omitempty"`
	HomeShare float64 `json:"home_share,omitempty"`
}

// Gaps are the waits of one kind between an object's requests.
type Gaps struct {
	Length Curve `json:"length"`
	// RevisitShare is of those that end in one.
	RevisitShare float64 `json:"revisit_share,omitempty"`
}

// A Request is one of a trace's or of its twin's.
type Request struct {
	Time   time.Duration
	Object uint64
	Size   int64  // in bytes
	Unsent int64  // of those, the ones that its client does not receive
	Client uint32 // 0 where there are no clients
	Site   uint16 // 0 where there are no sites
	// Caching and Class are as in a [Cohort].
	Caching uint16
	Class   uint8
}

// Sent returns the bytes that the client receives.
func (r *Request) Sent() int64 { return r.Size - r.Unsent }

// MeanSent returns the bytes that a request receives on average.
func (c *Cohort) MeanSent() float64 {
	if len(c.Sent) == 0 {
		return c.Bytes.Mean()
	}
	return c.Bytes.Mean() * c.Sent.Mean()
}

// Length returns how long the trace lasted.
func (m *Model) Length() time.Duration { return time.Duration(m.Rhythm.Max() * 1e9) }

// SiteCount is 0 if the trace had no sites.
func (m *Model) SiteCount() int {
	if len(m.Sites) == 0 {
		return 0
	}
	return len(m.Sites[0])
}

// Encode returns the model's file, which has a line for each cohort.
func (m *Model) Encode() ([]byte, error) {
	head := *m
	head.Cohorts = nil
	text, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	var cohorts [][]byte
	for i := range m.Cohorts {
		line, err := json.Marshal(&m.Cohorts[i])
		if err != nil {
			return nil, err
		}
		cohorts = append(cohorts, line)
	}
	text = bytes.TrimSuffix(text, []byte("}"))
	return fmt.Appendf(text, ",\n\"cohorts\":[\n%s\n]}\n", bytes.Join(cohorts, []byte(",\n"))), nil
}
