package results

// Class is the experience of the requests for one kind of content.
type Class struct {
	Name     string `json:"name"`
	Requests int64  `json:"requests"`
	Failed   int64  `json:"failed"`
	// Bytes is what its completed requests were answered with, from browser caches too.
	Bytes     int64   `json:"bytes"`
	Latency   Latency `json:"latency_ms"`
	FirstByte Latency `json:"first_byte_ms"`
	// OutdatedShare is of the answers: those that had changed at the origin before they were asked for.
	OutdatedShare float64     `json:"outdated_share"`
	Tiers         []ClassTier `json:"tiers"`
}

// ClassTier is how a tier dealt with a class.
type ClassTier struct {
	Name     string  `json:"name"`
	Requests int64   `json:"requests"`
	HitRatio float64 `json:"hit_ratio"`
	// Share is of the class's requests at the clients: those that the tier answered.
	Share float64 `json:"share"`
}
