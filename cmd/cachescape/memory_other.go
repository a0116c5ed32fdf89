//go:build !linux

package main

import "github.com/cachescape/cachescape/units"

// memoryLimit is not known here.
func memoryLimit() units.Bytes { return 0 }
