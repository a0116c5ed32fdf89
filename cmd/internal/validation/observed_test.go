package validation

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

// loggedByNginx sends Zipf requests through an nginx whose zone of keys holds a few hundred.
// It returns the lines of the access log, and how many objects the cache held at the end.
func loggedByNginx(t *testing.T, program string) (lines []string, held int) {
	t.Helper()
	backend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(make([]byte, 500*len(r.URL.Path)))
	}))
	t.Cleanup(backend.Close)
	p := startNginx(t, program, backend.Listener.Addr().String(), "80k",
		"proxy_cache_valid 200 1h; access_log access.log observed;")
	client := &http.Client{Timeout: 30 * time.Second}
	defer client.CloseIdleConnections()
	objects := rand.NewZipf(rand.New(rand.NewPCG(1, 1)), 1.1, 20, 4000)
	for range 9000 {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet,
			fmt.Sprintf("http://%s/%d.jpg", p.address, objects.Uint64()), nil)
		response, err := client.Do(request)
		testkit.Must(t, err)
		_, err = io.Copy(io.Discard, response.Body)
		testkit.Must(t, errors.Join(err, response.Body.Close()))
	}
	log, err := os.ReadFile(filepath.Join(p.folder, "access.log"))
	testkit.Must(t, err)
	return slices.Collect(strings.Lines(string(log))), p.cachedFiles(t)
}

func TestAgreementWithNginxsOwnLog(t *testing.T) {
	lines, held := loggedByNginx(t, programIn(t, "CACHESCAPE_NGINX"))
	observe := func(lines []string, capacity int) *results.Observed {
		text := fmt.Appendf(nil, `{clients: {at: Oslo}, tiers: [
			{name: edge, at: Oslo, like: nginx, cache: {capacity: %d objects}}, {name: backend, at: Oslo}]}`, capacity)
		log := testkit.File(t, "access.log", strings.Join(lines, ""))
		s, err := scenarios.Parse("nginx", text, scenarios.Options{Trace: []string{log}})
		testkit.Must(t, err)
		r, err := cachescape.Run(t.Context(), s)
		testkit.Must(t, err)
		o := r.Observed
		t.Logf("%d lines, room for %d: logged %.3f, predicted %.3f, agreement %.4f, held at the start %d",
			len(lines), capacity, *o.HitRatio, *o.PredictedHitRatio, *o.Agreement, o.HeldAtStart)
		return o
	}
	for _, part := range [][]string{lines, lines[7000:]} { // from a cold start, and from a warm one
		right := observe(part, held)
		testkit.Near(t, "the agreement", *right.Agreement, 1, 0.05)
		testkit.Near(t, "the predicted hit ratio", *right.PredictedHitRatio, *right.HitRatio, 0.02)
		for _, capacity := range []int{held / 2, held * 3 / 2} {
			wrong := observe(part, capacity)
			if gap := math.Abs(*wrong.PredictedHitRatio - *wrong.HitRatio); gap < 0.03 { // a run warns from 0.02
				t.Errorf("with room for %d in place of %d, the gap is only %.3f", capacity, held, gap)
			}
		}
	}
}
