package textfile

import (
	"os"
	"sync"
)

var temporaries sync.Map // of paths

// Temporary notes a file that must not outlive the process, and returns what removes it.
func Temporary(path string) (remove func()) {
	temporaries.Store(path, nil)
	return func() {
		_ = os.Remove(path)
		temporaries.Delete(path)
	}
}

// RemoveTemporaries is for a process that exits without unwinding.
func RemoveTemporaries() {
	for path := range temporaries.Range {
		_ = os.Remove(path.(string))
	}
}
