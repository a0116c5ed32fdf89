//go:build full

package main

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// Every sh block runs, in order, in an empty folder. Blocks marked shell need a
// cluster, a peer or minutes, and do not.
func TestCommandsInTheDocsRun(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the commands are written for sh")
	}
	checkout, err := filepath.Abs(root)
	testkit.Must(t, err)
	// The lab runs until it is stopped, so it is started, asked for its page and stopped.
	// Running the tests from within themselves would never end, so they are only planned.
	preamble := `set -e
trap 'kill $! 2>/dev/null || true' EXIT
go() { (cd "$CHECKOUT" && case "$1" in
	install) GOBIN="$OLDPWD/bin" command go "$@" ;;
	test) command go "$@" -n ;;
	*) command go "$@" ;;
esac); }
cachescape() {
	[ "$1" != emulate ] || exec env cachescape "$@" --listen "$SITE" --control "$CONTROL"
	[ "$1" = serve ] || { command cachescape "$@"; return; }
	env cachescape "$@" --listen 127.0.0.1:0 >lab.txt &
	until grep -qs 'The lab is at' lab.txt; do kill -0 $!; sleep 0.1; done
	kill $!; wait $!
}
`
	for _, name := range []string{
		"README.md", "docs/tutorial.md", "docs/sizing.md", "docs/traces.md",
		"docs/experiments.md", "docs/lab.md", "docs/extending.md", "docs/shield.md", "docs/twin.md",
		"docs/emulate.md",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			script := preamble
			for _, block := range shellBlock.FindAllStringSubmatch(readDoc(t, name), -1) {
				script += block[1]
			}
			site, control := freeAddress(t), freeAddress(t) // in place of the emulator's usual ones
			script = strings.NewReplacer("127.0.0.1:8080", site, "127.0.0.1:8081", control).Replace(script)
			cmd := exec.CommandContext(t.Context(), "sh", "-c", script)
			cmd.Dir = t.TempDir()
			cmd.Env = append(os.Environ(), "CHECKOUT="+checkout, "SITE="+site, "CONTROL="+control, "no_proxy=*")
			testkit.Must(t, os.WriteFile(filepath.Join(cmd.Dir, "access.log"), accessLog(), 0o600))
			if out, err := cmd.CombinedOutput(); err != nil || script == preamble {
				t.Errorf("%v\n%s", err, out[max(len(out)-2000, 0):])
			}
		})
	}
}

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	testkit.Must(t, listener.Close())
	return listener.Addr().String()
}

// accessLog stands in for the reader's own: ten minutes at 100 requests a second.
func accessLog() (log []byte) {
	random := rand.New(rand.NewPCG(1, 1))
	photos := rand.NewZipf(random, 1.05, 5, 20_000)
	for i := range 60_000 {
		photo := photos.Uint64()
		log = fmt.Appendf(log,
			"192.0.2.%d - - [04/Mar/2024:10:%02d:%02d +0000] \"GET /p/%d.jpg HTTP/1.1\" 200 %d \"-\" \"browser\"\n",
			random.IntN(250), i/6000, i/100%60, photo, 5000+photo*7919%60_000)
	}
	return log
}
