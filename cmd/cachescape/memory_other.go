//go:build !linux

package main

import "github.com/cachescape/cachescape/internal/units"

// memoryLimit is not known here.
func memoryLimit() units.Bytes { return 0 }
