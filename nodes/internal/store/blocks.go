package store

import (
	"bytes"
	"encoding/binary"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// A block is a small queue of objects in one piece of memory, so that a lookup waits for memory
// once, and that wait can be started early. It has a header, a tag for each place, a check for
// each, and then each place's key and size. Tags and checks are a byte each of a key's hash.
//
// Objects enter at the end and are evicted from the start. One that is moved leaves a gap, and
// the block is packed when its places run out.
type block []byte

// The bytes of the header.
const (
	startAt, endAt, countAt, placesAt = 0, 1, 2, 3
	bytesAt                           = 4
	headerBytes                       = 8
)

const (
	hashBytes, entryBytes = 2, 12
	gap                   = 0 // as a tag
	noPlace               = -1
)

func blockBytes(places int) int { return headerBytes + places*(hashBytes+entryBytes) }

func (b block) start() int  { return int(b[startAt]) }
func (b block) end() int    { return int(b[endAt]) }
func (b block) count() int  { return int(b[countAt]) }
func (b block) places() int { return int(b[placesAt]) }

func (b block) bytes() units.Bytes {
	return units.Bytes(binary.LittleEndian.Uint32(b[bytesAt:headerBytes]))
}

func (b block) tagAt(place int) int   { return headerBytes + place }
func (b block) checkAt(place int) int { return headerBytes + b.places() + place }
func (b block) entryAt(place int) int { return headerBytes + hashBytes*b.places() + entryBytes*place }

func (b block) key(place int) policies.Key {
	return policies.Key(binary.LittleEndian.Uint64(b[b.entryAt(place):]))
}

func (b block) size(place int) units.Bytes {
	return units.Bytes(binary.LittleEndian.Uint32(b[b.entryAt(place)+8:]))
}

func hashOf(key policies.Key) (tag, check byte) {
	hash := uint64(key^key>>32) * hashing.Golden
	return max(byte(hash>>56), gap+1), byte(hash >> 48)
}

func (b block) find(key policies.Key) int {
	tag, check := hashOf(key)
	for place := b.start(); ; place++ {
		skipped := bytes.IndexByte(b[b.tagAt(place):b.tagAt(b.end())], tag)
		if skipped < 0 {
			return noPlace
		}
		place += skipped
		if b[b.checkAt(place)] == check && b.key(place) == key {
			return place
		}
	}
}

// add needs a place at the end.
func (b block) add(key policies.Key, size units.Bytes) {
	place, at := b.end(), b.entryAt(b.end())
	entry := b[at : at+entryBytes]
	binary.LittleEndian.PutUint64(entry, uint64(key))
	binary.LittleEndian.PutUint32(entry[8:], uint32(size))
	b[b.tagAt(place)], b[b.checkAt(place)] = hashOf(key)
	binary.LittleEndian.PutUint32(b[bytesAt:headerBytes], uint32(b.bytes()+size))
	b[endAt]++
	b[countAt]++
}

func (b block) remove(place int) (size units.Bytes) {
	size = b.size(place)
	binary.LittleEndian.PutUint32(b[bytesAt:headerBytes], uint32(b.bytes()-size))
	b[b.tagAt(place)] = gap
	b[countAt]--
	return size
}

func (b block) removeOldest() units.Bytes {
	for b[b.tagAt(b.start())] == gap {
		b[startAt]++
	}
	b[startAt]++
	return b.remove(b.start() - 1)
}

// packInto moves the objects to the start of a block, which may be the same one.
func (b block) packInto(to block) {
	tags, next := b[b.tagAt(0):b.tagAt(b.end())], 0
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

// expectChange starts to fetch the entries that adding an object will touch.
func (b block) expectChange() {
	compact.Prefetch(&b[min(b.entryAt(b.start())+8, len(b)-1)])
	compact.Prefetch(&b[min(b.entryAt(b.end())+8, len(b)-1)])
}

// A blockPool holds blocks of one size. They never move.
type blockPool struct {
	places int
	slab   *compact.Slab[byte]
	pages  [][]byte
	made   uint32
	free   []uint32
}

const blocksInPage = 32

func (p *blockPool) at(number uint32) block {
	size := blockBytes(p.places)
	return p.pages[number/blocksInPage][int(number%blocksInPage)*size:][:size]
}

// take returns the number of an empty block.
func (p *blockPool) take() (number uint32) {
	if last := len(p.free) - 1; last >= 0 {
		number, p.free = p.free[last], p.free[:last]
	} else {
		number = p.made
		p.made++
	}
	if int(number/blocksInPage) == len(p.pages) {
		p.pages = append(p.pages, p.slab.Take(blocksInPage*blockBytes(p.places)))
	}
	b := p.at(number)
	clear(b[:headerBytes])
	b[placesAt] = byte(p.places)
	return number
}

// expect starts to fetch a block's header, tags and checks, and all of a small block.
func (p *blockPool) expect(number uint32) {
	const cacheLine, small = 64, 128
	b := p.at(number)
	b = b[:min(len(b), max(headerBytes+hashBytes*p.places, small))]
	for at := 0; at < len(b)-1; at += cacheLine {
		compact.Prefetch(&b[at])
	}
	compact.Prefetch(&b[len(b)-1])
}
