package lab

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

type tab struct {
	*testing.T
	ctx context.Context
}

// open shows a page in headless Chromium. The test fails on any console message, and
// on any request for something outside the page's own address.
func open(t *testing.T, address string) tab {
	t.Helper()
	var program string
	for _, name := range []string{os.Getenv("CACHESCAPE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && program == "" {
			program = path
		}
	}
	if program == "" {
		t.Skip("no Chromium on the PATH or in CACHESCAPE_CHROMIUM")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program),
		chromedp.DisableGPU, chromedp.WindowSize(1366, 768),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	var mutex sync.Mutex
	var complaints []string
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stop()
		mutex.Lock()
		defer mutex.Unlock()
		if len(complaints) > 0 {
			t.Error(complaints)
		}
	})
	testkit.Must(t, chromedp.Listen(ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			complaints = append(complaints, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
		case *runtime.EventConsoleAPICalled:
			complaints = append(complaints, fmt.Sprint("console.", e.Type))
		case *log.EventEntryAdded:
			complaints = append(complaints, e.Entry.Text)
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; !strings.HasPrefix(url, address) && !strings.HasPrefix(url, "data:") {
				complaints = append(complaints, "a request for "+url)
			}
		}
	}))
	page := tab{t, ctx}
	page.do(chromedp.Navigate(address))
	return page
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	testkit.Must(p, chromedp.Do(p.ctx, steps...))
}

func (p tab) text(expression string) string {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	testkit.Must(p, err)
	return value
}

func (p tab) await(condition string) {
	p.Helper()
	for deadline := time.Now().
		Add(time.Minute); p.text("Boolean("+condition+")") != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("never true: %s; the status is %s",
				condition, p.text("document.querySelector('#status')?.textContent"))
		}
	}
}

const oddName = "</svg><script>x()</script>"

func outage(t *testing.T) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load("pop-outage", scenarios.Options{
		Set: []string{
			"scale=0.05", "events=null", "name=" + oddName,
			"sites={'" + oddName + "': {lat: 40, lon: -100}}", "clients.0.at.0=" + oddName,
		},
	})
	testkit.Must(t, err)
	return s
}

func TestReportOpensOffline(t *testing.T) {
	r, err := cachescape.Run(t.Context(), outage(t))
	testkit.Must(t, err)
	files, err := report.OfRun(&r).Files(nil)
	testkit.Must(t, err)
	p := open(t, "file://"+filepath.ToSlash(testkit.File(t, "report.html", string(files["report.html"]))))
	p.await(`document.querySelector("#map svg").getBoundingClientRect().width > 500 && ` +
		`document.querySelectorAll("svg").length >= 10 && document.scripts.length === 0`)
	title, finding := p.text(`document.querySelector("h1").textContent`), p.text(`findings.textContent`)
	if title != oddName || !strings.Contains(finding, present.Ms(r.Latency.P99)) {
		t.Errorf("the title is %q and the findings %q", title, finding)
	}
}

func TestLab(t *testing.T) {
	server := httptest.NewServer(newServer(Options{Start: outage(t)}).handler())
	t.Cleanup(server.Close)
	p := open(t, server.URL)
	const idle, meanRow = `document.body.ariaBusy === "false" && `, `figures.rows[2].cells`
	p.await(idle + `figures.rows.length > 5 && document.scripts.length === 1`)
	first := p.text(meanRow + `[2].textContent`)

	// A policy is changed from the keyboard, and the old result stays beside the new.
	p.do(chromedp.Focus(chromedp.CSS(`[name="tiers.0.cache.policy"]`)), chromedp.KeyEvent(kb.ArrowUp))
	p.await(idle + `yaml.value.includes("policy: fifo") && document.activeElement.value === "fifo"`)
	before, now := p.text(meanRow+`[1].textContent`), p.text(meanRow+`[2].textContent`)
	if before != first || now == first {
		t.Errorf("the mean was %s, and now shows as %s and then %s", first, before, now)
	}

	p.do(chromedp.Click(chromedp.CSS(`[data-name="edge/Chicago"] .shell`)))
	p.await(idle + `yaml.value.includes('down: "edge/Chicago"') && document.querySelector(".failing")`)

	// What would be downloaded gives the same numbers outside the lab.
	s, err := scenarios.Parse("downloaded", []byte(p.text(`yaml.value`)), scenarios.Options{})
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	if p.text(meanRow+`[2].textContent`) != present.Ms(r.Latency.Mean) || r.Tiers[0].Timeouts == 0 {
		t.Errorf("the lab shows %s, and a run gives %v", p.text(meanRow+`[2].textContent`), r.Latency.Mean)
	}

	p.do(chromedp.Click(chromedp.CSS("#play")))
	p.await(`scrub.value > 310 && document.querySelector('.request[display="inline"]')`)
	p.do(chromedp.Click(chromedp.CSS("#step")))
	p.await(`play.textContent === "Play" && !document.querySelector(".down")`)
	p.text(`(scrub.value = 600, scrub.dispatchEvent(new Event("input")))`)
	p.await(`document.querySelector(".down")?.dataset.name === "edge/Chicago"`)
	p.text(`document.querySelector('.request[display="inline"]').dispatchEvent(new Event("pointerdown"))`)
	p.await(`requests.selectedIndex >= 5 && waterfall.textContent.includes("propagation")`)

	// With the backend gone, the hits that are left must not pass for a faster system.
	p.do(chromedp.Click(chromedp.CSS(`[data-name="backend/Ashburn"] .shell`)))
	p.await(idle + `/^Failed.*%\)$/.test(figures.rows[1].textContent) && ` +
		meanRow + `[2].textContent === "too many failed"`)
	p.await(`figures.rows[4].cells[2].textContent === "failed" && ` +
		`findings.firstChild.textContent.includes("requests failed")`)

	p.do(chromedp.Click(chromedp.CSS("#edit")))
	p.text(`yaml.value = "version: 1\nsead: 2\n" + yaml.value.split("version: 1")[1]`)
	p.do(chromedp.Click(chromedp.CSS("#run")))
	p.await(idle +
		`faults.textContent.includes('did you mean "seed"') && document.querySelector("#gutter ` +
		`.bad").textContent === "2"`)

	p.text(`(scenario.value = "lesson-herd", scenario.dispatchEvent(new Event("change")))`)
	p.await(idle + `faults.hidden && !lesson.hidden`)
	p.do(chromedp.Click(chromedp.CSS("#steps button")))
	p.await(idle + `/backend requests[\d,]+12B/.test(figures.textContent)`)
}
