//go:build full

package emulate

import (
	"fmt"
	"image"
	"image/png"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cachescape/cachescape/internal/testkit/browser"
)

// picturedSite is a page with three images, which browsers check on each visit and shared caches keep.
func picturedSite(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "max-age=0, s-maxage=3600")
	if strings.HasSuffix(r.URL.Path, ".png") {
		_ = png.Encode(w, image.NewGray(image.Rect(0, 0, 40, 30)))
		return
	}
	_, _ = io.WriteString(w,
		`<!doctype html><link rel="icon" href="data:,"><img src="1.png"><img src="2.png"><img src="3.png">`)
}

func TestChromiumSeesAMissAndThenAHit(t *testing.T) {
	r := start(t, picturedSite, Options{})
	page := browser.Open(t, r.site+"/")
	const loads = `performance.getEntries().filter((e) => e.serverTiming)`
	check := func(outcome string, leastMs int) {
		t.Helper()
		page.Await(`document.readyState === "complete" && [...document.images].every((i) => i.naturalWidth === 40)`)
		got := page.Text(loads + `.map((e) => e.serverTiming.find((s) => s.name === "edge").description)`)
		if want := strings.Repeat(",edge/pop1: "+outcome, 4)[1:]; got != want {
			t.Errorf("the browser's timings say %s, want %s", got, want)
		}
		const total = `e.serverTiming.find((s) => s.name === "total").duration`
		took := fmt.Sprintf(`.every((e) => %s >= %d && e.responseStart - e.requestStart >= %[1]s - 1)`, total, leastMs)
		if page.Text(loads+took) != "true" {
			t.Errorf("a %s took under %d ms, or less than its header says", outcome, leastMs)
		}
	}
	check("miss", 60)
	page.Do(chromedp.Reload())
	check("hit", 20)
	status := page.Text(`(() => {
		const request = new XMLHttpRequest();
		request.open("GET", "1.png", false);
		request.send();
		return request.getResponseHeader("Cache-Status");
	})()`)
	if !strings.HasPrefix(status, `"edge/pop1"; hit`) {
		t.Errorf("Cache-Status is %s", status)
	}
	r.wantFetches(4)
}

func TestTheMapShowsRequestsAndFailsNodes(t *testing.T) {
	r := start(t, nil, Options{})
	page := browser.Open(t, r.controls+"/")
	page.Await(`document.querySelectorAll("#map .node[role=button]").length === 4`)
	r.get(page.Text(`document.querySelector("#sites a:last-child").href`) + "%3Cb%3Ex")
	page.Await(`document.querySelector("#map .request")`)
	page.Await(`document.querySelector("#rows").textContent.startsWith("GET /<b>xwestorigin/dc")`)
	page.Do(chromedp.Focus(`[data-name="edge/pop2"]`), chromedp.KeyEvent(kb.Enter))
	page.Await(`document.querySelector("#map .down")?.dataset.name === "edge/pop2"`)
	for _, width := range browser.Widths {
		page.Resize(width)
		page.Await(`Math.abs(map.viewBox.baseVal.width * 1.2 - map.getBoundingClientRect().width) < 20`)
		page.Await(`document.querySelector("#map .down")?.dataset.name === "edge/pop2"`)
		page.CheckLayout("live")
	}
	page.Do(chromedp.Navigate("data:,")) // before the emulator stops answering it
}
