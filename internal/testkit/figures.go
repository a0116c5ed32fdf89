package testkit

import "testing"

// Figures checks the numbers of a result, by path.
type Figures struct {
	T      *testing.T
	Select func(path string) ([]float64, error)
}

// At returns the first number at a path.
func (f Figures) At(path string) float64 {
	f.T.Helper()
	values, err := f.Select(path)
	Must(f.T, err)
	return values[0]
}

// Want checks that a figure lies within an absolute tolerance of want.
func (f Figures) Want(path string, want, tolerance float64) Figures {
	f.T.Helper()
	f.T.Logf("%s = %.6g, want %.6g", path, f.At(path), want)
	Near(f.T, path, f.At(path), want, tolerance)
	return f
}

// Within is [Figures.Want] with a relative tolerance.
func (f Figures) Within(path string, want, share float64) Figures {
	f.T.Helper()
	return f.Want(path, want, want*share)
}
