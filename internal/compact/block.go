package compact

import (
	"bytes"
	"encoding/binary"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/units"
)

// A Block is a small queue of objects in one piece of memory, so that a lookup waits for memory
// once, and that wait can be started early. It has a header, a tag for each place, a check for
// each, and then each place's key and size. Tags and checks are a byte each of a key's hash.
//
// Objects enter at the end and are evicted from the start. One that is moved leaves a gap, and
// the block is packed when its places run out.
type Block []byte

// The bytes of the header.
const (
	startAt, endAt, countAt, placesAt = 0, 1, 2, 3
	bytesAt                           = 4
	headerBytes                       = 8
)

const (
	hashBytes, entryBytes = 2, 12
	gap                   = 0 // as a tag
)

// NoPlace is that of a key which a block does not hold.
const NoPlace = -1

func blockBytes(places int) int { return headerBytes + places*(hashBytes+entryBytes) }

func (b Block) start() int { return int(b[startAt]) }

// End returns the place after the newest object.
func (b Block) End() int { return int(b[endAt]) }

// Count returns the number of objects.
func (b Block) Count() int { return int(b[countAt]) }

// Places returns how many objects and gaps there is room for.
func (b Block) Places() int { return int(b[placesAt]) }

// Bytes returns the total size, which must fit in 32 bits.
func (b Block) Bytes() units.Bytes {
	return units.Bytes(binary.LittleEndian.Uint32(b[bytesAt:headerBytes]))
}

func (b Block) tagAt(place int) int   { return headerBytes + place }
func (b Block) checkAt(place int) int { return headerBytes + b.Places() + place }
func (b Block) entryAt(place int) int { return headerBytes + hashBytes*b.Places() + entryBytes*place }

func (b Block) key(place int) uint64 {
	return binary.LittleEndian.Uint64(b[b.entryAt(place):])
}

// Size returns that of the object at a place.
func (b Block) Size(place int) units.Bytes {
	return units.Bytes(binary.LittleEndian.Uint32(b[b.entryAt(place)+8:]))
}

func hashOf(key uint64) (tag, check byte) {
	hash := (key ^ key>>32) * hashing.Golden
	return max(byte(hash>>56), gap+1), byte(hash >> 48)
}

// Find returns the place of a key, or [NoPlace].
func (b Block) Find(key uint64) int {
	tag, check := hashOf(key)
	for place := b.start(); ; place++ {
		skipped := bytes.IndexByte(b[b.tagAt(place):b.tagAt(b.End())], tag)
		if skipped < 0 {
			return NoPlace
		}
		place += skipped
		if b[b.checkAt(place)] == check && b.key(place) == key {
			return place
		}
	}
}

// Add needs a place at the end.
func (b Block) Add(key uint64, size units.Bytes) {
	place, at := b.End(), b.entryAt(b.End())
	entry := b[at : at+entryBytes]
	binary.LittleEndian.PutUint64(entry, key)
	binary.LittleEndian.PutUint32(entry[8:], uint32(size))
	b[b.tagAt(place)], b[b.checkAt(place)] = hashOf(key)
	binary.LittleEndian.PutUint32(b[bytesAt:headerBytes], uint32(b.Bytes()+size))
	b[endAt]++
	b[countAt]++
}

// Remove leaves a gap at a place.
func (b Block) Remove(place int) (size units.Bytes) {
	size = b.Size(place)
	binary.LittleEndian.PutUint32(b[bytesAt:headerBytes], uint32(b.Bytes()-size))
	b[b.tagAt(place)] = gap
	b[countAt]--
	return size
}

// RemoveOldest returns the size of the object that it removes.
func (b Block) RemoveOldest() units.Bytes {
	for b[b.tagAt(b.start())] == gap {
		b[startAt]++
	}
	b[startAt]++
	return b.Remove(b.start() - 1)
}

// All yields each object's key and size, the oldest first.
func (b Block) All(yield func(uint64, units.Bytes) bool) {
	for place := b.start(); place < b.End(); place++ {
		if b[b.tagAt(place)] != gap && !yield(b.key(place), b.Size(place)) {
			return
		}
	}
}

// PackInto moves the objects to the start of a block, which may be the same one.
func (b Block) PackInto(to Block) {
	tags, next := b[b.tagAt(0):b.tagAt(b.End())], 0
	checks, entries := b[b.checkAt(0):], b[b.entryAt(0):]
	for first := b.start(); first < len(tags); first++ {
		run, _, _ := bytes.Cut(tags[first:], []byte{gap})
		copy(to[to.tagAt(next):], run)
		copy(to[to.checkAt(next):], checks[first:first+len(run)])
		copy(to[to.entryAt(next):], entries[entryBytes*first:entryBytes*(first+len(run))])
		next += len(run)
		first += len(run)
	}
	to[startAt], to[endAt], to[countAt] = 0, byte(next), b[countAt]
	copy(to[bytesAt:headerBytes], b[bytesAt:headerBytes])
}

// ExpectChange starts to fetch the entries that adding an object will touch.
func (b Block) ExpectChange() {
	Prefetch(&b[min(b.entryAt(b.start())+8, len(b)-1)])
	Prefetch(&b[min(b.entryAt(b.End())+8, len(b)-1)])
}

// A BlockPool holds blocks of one size. They never move.
type BlockPool struct {
	Places int
	Slab   *Slab[byte]
	pages  [][]byte
	made   uint32
	free   []uint32
}

const blocksInPage = 32

// At returns the block that has a number.
func (p *BlockPool) At(number uint32) Block {
	size := blockBytes(p.Places)
	return p.pages[number/blocksInPage][int(number%blocksInPage)*size:][:size]
}

// Take returns the number of an empty block.
func (p *BlockPool) Take() (number uint32) {
	if last := len(p.free) - 1; last >= 0 {
		number, p.free = p.free[last], p.free[:last]
	} else {
		number = p.made
		p.made++
	}
	if int(number/blocksInPage) == len(p.pages) {
		p.pages = append(p.pages, p.Slab.Take(blocksInPage*blockBytes(p.Places)))
	}
	b := p.At(number)
	clear(b[:headerBytes])
	b[placesAt] = byte(p.Places)
	return number
}

// Release takes a block back.
func (p *BlockPool) Release(number uint32) { p.free = append(p.free, number) }

// Expect starts to fetch a block's header, tags and checks, and all of a small block.
func (p *BlockPool) Expect(number uint32) {
	const cacheLine, small = 64, 128
	b := p.At(number)
	b = b[:min(len(b), max(headerBytes+hashBytes*p.Places, small))]
	for at := 0; at < len(b)-1; at += cacheLine {
		Prefetch(&b[at])
	}
	Prefetch(&b[len(b)-1])
}
