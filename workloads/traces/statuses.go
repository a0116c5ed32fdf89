package traces

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

// These words of a status outweigh "hit", as in RefreshHit and TCP_REFRESH_HIT.
var (
	missWords = strings.Fields("miss expired revalidated refreshhit refresh originshieldhit remote partial fwd " +
		"bypass pass dynamic nocache uncacheable nostore")
	hitWords = strings.Fields("hit hits stale updating coalesced resized")
)

// parseCacheStatus goes by the last cache in a list, which is the nearest to the client.
func parseCacheStatus(cell []byte) CacheStatus {
	last := bytes.ToLower(cell[bytes.LastIndexByte(cell, ',')+1:])
	words := strings.FieldsFunc(string(last), func(r rune) bool { return !unicode.IsLetter(r) })
	among := func(known []string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(known, word) })
	}
	switch {
	case among(missWords):
		return Miss
	case among(hitWords):
		return Hit
	}
	return NoStatus
}

func parseHitFlag(cell []byte) CacheStatus {
	switch strings.ToLower(string(cell)) {
	case "true", "1", "yes", "y":
		return Hit
	case "false", "0", "no", "n":
		return Miss
	}
	return NoStatus
}
