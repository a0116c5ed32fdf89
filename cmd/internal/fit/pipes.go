package fit

import (
	"context"
	"io"
	"os"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/workloads/traces"
)

// rereadable replaces pipes among a trace's paths with temporary copies.
func rereadable(ctx context.Context, patterns []string) (paths []string, remove func(), err error) {
	var removers []func()
	remove = func() {
		for _, r := range removers {
			r()
		}
	}
	for _, path := range patterns {
		if info, err := os.Stat(path); path == traces.Stdin || err == nil && info.Mode()&os.ModeNamedPipe != 0 {
			copied, forget, err := copyOfPipe(ctx, path)
			if err != nil {
				remove()
				return nil, nil, problem.Input(err)
			}
			path, removers = copied, append(removers, forget)
		}
		paths = append(paths, path)
	}
	return paths, remove, nil
}

func copyOfPipe(ctx context.Context, path string) (copied string, remove func(), err error) {
	in := os.Stdin
	if path != traces.Stdin {
		in, err = os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer in.Close()
	}
	out, err := os.CreateTemp("", "cachescape-pipe-")
	if err != nil {
		return "", nil, err
	}
	defer out.Close()
	remove = textfile.Temporary(out.Name())
	done := make(chan error, 1) // a read from a pipe can block for ever
	go func() {
		_, err := io.Copy(out, in)
		done <- err
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		remove()
		return "", nil, err
	}
	return out.Name(), remove, nil
}
