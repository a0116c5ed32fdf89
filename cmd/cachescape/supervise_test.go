package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/cachescape/cachescape/internal/textfile"
)

func TestAnInterruptDoesNotWaitForADeafCommand(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	dir, release := t.TempDir(), make(chan struct{})
	defer close(release)
	status := supervise(ctx, func(context.Context) int {
		_ = textfile.Write(filepath.Join(dir, "out"), func(io.Writer) error {
			interrupt()
			<-release
			return io.EOF
		})
		return 0
	})
	if left, _ := os.ReadDir(dir); status != exitInterrupted || len(left) > 0 {
		t.Errorf("the status is %d, leaving %v", status, left)
	}
}

func TestWorkIsStoppedPastTheMemoryLimit(t *testing.T) {
	ctx, stop := context.WithCancelCause(t.Context())
	watchMemory(ctx, 1000, stop)
	if !errors.Is(context.Cause(ctx), errMemory) {
		t.Errorf("the cause is %v", context.Cause(ctx))
	}
}
