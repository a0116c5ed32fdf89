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

func TestAConstantLatencyTakesAsLongAsADrawnOne(t *testing.T) {
	settings := Settings{Type: "flash", Count: 3, Channels: 2, Block: 4096}
	constant := New(settings, 1, nil)
	settings.Latency = &units.Dist[time.Duration]{
		Uniform: &units.Uniform[time.Duration]{Min: 100 * time.Microsecond, Max: 100 * time.Microsecond},
	}
	drawn := New(settings, 1, des.Stream(1, "disk"))
	constant.Slow(1.5)
	drawn.Slow(1.5)
	for i := range 1000 {
		now, size := time.Duration(i)*60*time.Microsecond, units.Bytes(i*50)
		wait, service := constant.Access(now, uint64(i), i%2, size)
		wantWait, wantService := drawn.Access(now, uint64(i), i%2, size)
		if wait != wantWait || service != wantService {
			t.Fatalf("read %d waits %v and takes %v, want %v and %v", i, wait, service, wantWait, wantService)
		}
	}
}
