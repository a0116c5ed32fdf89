package experiment

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

// fakeSlurm puts an sbatch with a given body on the path, and an scancel. It returns
// the file in which scancel leaves its arguments.
func fakeSlurm(t *testing.T, body string) (cancelled string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins are shell scripts")
	}
	bin := t.TempDir()
	for name, script := range map[string]string{"sbatch": body, "scancel": `echo "$@" >"$0.arguments"`} {
		testkit.Must(t, os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\n"+script+"\n"), 0o777))
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	return filepath.Join(bin, "scancel.arguments")
}

// By its manual, sbatch --parsable prints the id, then a semicolon and any cluster, and --quiet hides both.
func TestInterruptCancelsTheJobOnItsCluster(t *testing.T) {
	for option, want := range map[string]string{
		"--clusters=far": "--clusters=far 41\n", "--quiet": "41\n", "-Q": "41\n",
	} {
		cancelled := fakeSlurm(t,
			`echo Welcome; case "$*" in *--quiet*|*-Q*) exit;; *--clusters=far*) echo '41;far';; *) echo 41;; esac; `+
				`exec sleep 60`)
		ctx, interrupt := context.WithCancel(t.Context())
		_, err := (&Array{
			Shards: 2, Folder: t.TempDir(), Options: []string{option}, Submitted: func(string) { interrupt() },
		}).Run(ctx)
		if got, _ := os.ReadFile(cancelled); !errors.Is(err, context.Canceled) || string(got) != want {
			t.Errorf("with %s, scancel got %q, and the error is %v", option, got, err)
		}
		interrupt()
	}
}

func TestRefusedArraysSayWhy(t *testing.T) {
	for body, want := range map[string]string{
		"echo 'sbatch: error: Invalid job array specification' >&2; exit 1": "fewer with --shards",
		"echo 'sbatch: error: invalid partition specified: x' >&2; exit 1":  "invalid partition",
		"exit 3": "exit status 3",
		"exit 0": "no job id and no reason",
	} {
		fakeSlurm(t, body)
		_, err := (&Array{Shards: 2000, Folder: t.TempDir()}).Run(t.Context())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
