package main

import (
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/cachescape/cachescape/units"
)

// memoryLimit returns how much the process may hold, or 0 if that is not known. It leaves
// room for a table to double.
func memoryLimit() units.Bytes {
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) != nil {
		return 0
	}
	limit := float64(machine.Totalram) * float64(machine.Unit)
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path)
		if container, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
			limit = min(limit, container)
		}
	}
	var addresses syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &addresses) == nil {
		limit = min(limit, float64(addresses.Cur)/3) // the runtime reserves far more than it uses
	}
	return units.Bytes(0.75 * limit)
}
