// Package disks says how long a read or write takes on RAM, flash and spinning drives.
package disks

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// Settings describe a server's storage. What is left out takes the type's default.
type Settings struct {
	// ram, flash or hdd. The name alone may stand for the mapping.
	Type string `yaml:"type"`
	// Drives; objects are spread over them by hash. Default 1.
	Count int64 `yaml:"count" min:"1" max:"100000"`
	// flash: operations that one drive serves at once. Default 8.
	Channels int64 `yaml:"channels" min:"1" max:"100000"`
	// ram and flash: the fixed cost of an operation. Defaults 40ns and 100us.
	Latency *units.Dist[time.Duration] `yaml:"latency"`
	// hdd: replaces the seek by head distance, whose mean is 5.8ms.
	Seek *units.Dist[time.Duration] `yaml:"seek"`
	// hdd: replaces the wait by platter position, whose mean is 4.17ms.
	Rotation *units.Dist[time.Duration] `yaml:"rotation"`
	// Of a drive, or of a flash channel. Defaults: hdd 100MiB/s, flash 250MB/s, ram none.
	Bandwidth units.Bandwidth `yaml:"bandwidth"`
	// Transfers are rounded up to whole blocks of this size.
	Block units.Bytes `yaml:"block" max:"1e9"`
}

// UnmarshalText reads a type's name.
func (s *Settings) UnmarshalText(text []byte) error {
	*s = Settings{Type: string(text)}
	return nil
}

type drive struct {
	queue     *des.Queue // nil if nothing queues
	mechanism Mechanism
}

// Disk is a server's set of drives.
type Disk struct {
	drives    []drive
	bandwidth units.Bandwidth
	block     units.Bytes
	random    *rand.Rand
	slowdown  float64
	// latency is the delay before every operation's bytes flow, if isConstant.
	latency    time.Duration
	isConstant bool
}

// New builds the drives that checked settings describe.
func New(s Settings, scale units.Scale, random *rand.Rand) *Disk {
	kind, _ := kinds.Lookup(s.Type)
	d := &Disk{bandwidth: cmp.Or(s.Bandwidth, kind.Bandwidth), block: s.Block, random: random, slowdown: 1}
	d.drives = make([]drive, scale.Count(max(s.Count, 1)))
	for i := range d.drives {
		d.drives[i].mechanism = kind.New(s)
		if !kind.Unqueued {
			d.drives[i].queue = des.NewQueue(int(max(cmp.Or(s.Channels, kind.Channels), 1)))
		}
	}
	if fixed, ok := d.drives[0].mechanism.(*fixedCost); ok && !fixed.latency.Varies() {
		d.latency, d.isConstant = max(fixed.latency.Draw(random), 0), true
	}
	return d
}

func placeOf(object uint64) uint64 { return hashing.Mix(object ^ 0xd15c) }

// DriveOf returns which drive has a replica of an object. Replicas lie on successive drives.
func (d *Disk) DriveOf(object uint64, replica int) int { return d.driveAt(placeOf(object), replica) }

func (d *Disk) driveAt(place uint64, replica int) int {
	drive := hashing.Below(place, len(d.drives)) + replica
	if drive < len(d.drives) {
		return drive // spares a division
	}
	return drive % len(d.drives)
}

// Queue returns a drive's queue, or nil if nothing queues.
func (d *Disk) Queue(drive int) *des.Queue { return d.drives[drive].queue }

// Access books a read or write of an object that arrives now.
func (d *Disk) Access(now time.Duration, object uint64, replica int, size units.Bytes) (wait, service time.Duration) {
	if !d.isConstant {
		return d.accessMechanism(now, object, replica, size)
	}
	queue := d.drives[0].queue
	if len(d.drives) > 1 {
		queue = d.Queue(d.DriveOf(object, replica))
	}
	service = d.slowed(d.latency + d.transfer(size))
	if queue != nil {
		wait = queue.Join(now, service)
	}
	return wait, service
}

// accessMechanism is [Disk.Access] where the delay depends on chance, or on the time and the place.
func (d *Disk) accessMechanism(
	now time.Duration, object uint64, replica int, size units.Bytes,
) (wait, service time.Duration) {
	place := placeOf(object)
	drive := &d.drives[d.driveAt(place, replica)]
	if drive.queue != nil {
		wait = drive.queue.Backlog(now)
	}
	positioning := drive.mechanism.Position(now+wait, place, d.random)
	service = d.slowed(min(max(positioning, 0), 2*quantity.MaxDelay) + d.transfer(size))
	if drive.queue != nil {
		drive.queue.Join(now, service)
	}
	return wait, service
}

func (d *Disk) slowed(service time.Duration) time.Duration {
	if d.slowdown == 1 {
		return service
	}
	return quantity.Delay(float64(service) * d.slowdown)
}

func (d *Disk) transfer(size units.Bytes) time.Duration {
	if d.block > 0 {
		size = (size + d.block - 1) / d.block * d.block
	}
	return d.bandwidth.Carry(size)
}

// Expected returns the mean time to read size bytes from an idle drive.
func (d *Disk) Expected(size units.Bytes) time.Duration {
	return d.drives[0].mechanism.Mean() + d.transfer(size)
}

// Slow makes later operations take factor times as long as they were built to. Those
// already booked are changed by stretching each [Disk.Queue].
func (d *Disk) Slow(factor float64) { d.slowdown = factor }

// Drives returns the number of drives.
func (d *Disk) Drives() int { return len(d.drives) }

// Load returns how long the average and the busiest drive have worked up to now,
// and the longest wait at any drive.
func (d *Disk) Load(now time.Duration) (mean, busiest, backlog time.Duration) {
	for _, drive := range d.drives {
		if drive.queue != nil {
			busy := drive.queue.Busy(now)
			mean += busy / time.Duration(len(d.drives))
			busiest, backlog = max(busiest, busy), max(backlog, drive.queue.Backlog(now))
		}
	}
	return mean, busiest, backlog
}
