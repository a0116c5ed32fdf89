package validation

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// A stream is Poisson requests for equally popular objects of one size.
type stream struct {
	rate    float64
	objects int
	size    units.Bytes
}

const streamLength = 8 * time.Second

// An account is what came of a stream, really or in the emulator.
type account struct {
	fetches, bodies, failed int64 // the first two at the origin
	latencies, firstBytes   []float64
}

func (a *account) add(latency, firstByte time.Duration, failed bool) {
	if failed {
		a.failed++
		firstByte = latency
	}
	a.latencies = append(a.latencies, quantity.Milliseconds(latency))
	a.firstBytes = append(a.firstBytes, quantity.Milliseconds(firstByte))
}

// percentiles returns the median and p95 of the latency, and then of the first byte.
func (a *account) percentiles() (ms []float64) {
	for _, times := range [][]float64{a.latencies, a.firstBytes} {
		slices.Sort(times)
		ms = append(ms, times[len(times)/2], times[len(times)*95/100])
	}
	return ms
}

// send plays the stream from a time on. It returns the requests as they were really made.
func (s stream) send(t *testing.T, address string, start time.Time) (made []cachescape.Request, got account) {
	t.Helper()
	client := &http.Client{Timeout: 30 * time.Second, Transport: &http.Transport{MaxIdleConnsPerHost: 100}}
	defer client.CloseIdleConnections()
	var sending sync.WaitGroup
	var recording sync.Mutex
	random := rand.New(rand.NewPCG(1, 1))
	gap := func() time.Duration { return time.Duration(random.ExpFloat64() / s.rate * 1e9) }
	for due := gap(); due < streamLength; due += gap() {
		time.Sleep(time.Until(start.Add(due)))
		object := random.IntN(s.objects)
		sending.Go(func() {
			sent := time.Now()
			began, err := s.get(t, client, fmt.Sprintf("http://%s/%d", address, object))
			latency := time.Since(sent)
			recording.Lock()
			defer recording.Unlock()
			made = append(made, cachescape.Request{Time: sent.Sub(start), Photo: uint64(object), Size: s.size})
			got.add(latency, began.Sub(sent), err != nil)
		})
	}
	sending.Wait()
	slices.SortFunc(made, func(a, b cachescape.Request) int { return cmp.Compare(a.Time, b.Time) })
	return made, got
}

// get reads a whole answer, and returns when its body began.
func (s stream) get(t *testing.T, client *http.Client, url string) (began time.Time, err error) {
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	response, err := client.Do(request)
	if err != nil {
		return began, err
	}
	defer response.Body.Close()
	first, _ := io.CopyN(io.Discard, response.Body, 1)
	began = time.Now()
	rest, err := io.Copy(io.Discard, response.Body)
	if err == nil && (response.StatusCode != http.StatusOK || units.Bytes(first+rest) != s.size) {
		err = fmt.Errorf("%s, with %d bytes", response.Status, first+rest)
	}
	return began, err
}
