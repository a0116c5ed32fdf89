package disks

import (
	"testing"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/units"
)

func TestSpinningDriveHasTheStatedMeans(t *testing.T) {
	none := new(units.Dist[time.Duration])
	for want, s := range map[float64]Settings{
		5.8: {Type: "hdd", Rotation: none}, 4.17: {Type: "hdd", Seek: none}, 9.97: {Type: "hdd"},
	} {
		disk := New(s, 1, des.Stream(1, "disk"))
		var total time.Duration
		for object := range uint64(100_000) {
			_, service := disk.Access(0, object, 0, 0)
			total += service
		}
		testkit.Near(t, "mean ms", quantity.Milliseconds(total)/100_000, want, want/100)
	}
}

func TestRereadingNeedsNoSeek(t *testing.T) {
	disk := New(Settings{Type: "hdd"}, 1, nil)
	disk.Access(0, 7, 0, 1<<20)
	// A megabyte takes 10 ms, so the platter must finish its second turn.
	if _, service := disk.Access(0, 7, 0, 0); service != 2*revolution-10*time.Millisecond {
		t.Errorf("the second read takes %v", service)
	}
}

func TestFlashQueuesPastItsChannels(t *testing.T) {
	disk := New(Settings{Type: "flash", Channels: 2}, 1, nil)
	for i, want := range []time.Duration{0, 0, 200 * time.Microsecond} {
		if wait, _ := disk.Access(0, uint64(i), 0, 25_000); wait != want {
			t.Errorf("read %d waits %v, want %v", i, wait, want)
		}
	}
}
