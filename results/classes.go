package results

// Class is the experience of the requests for one kind of content.
type Class struct {
	Name     string `json:"name"`
	Requests int64  `json:"requests"`
	Failed   int64  `json:"failed" better:"low"`
	// Bytes is what its completed requests were answered with, from browser caches too.
	Bytes     int64   `json:"bytes" unit:"bytes"`
	Latency   Latency `json:"latency_ms" unit:"ms" better:"low" latency:"true"`
	FirstByte Latency `json:"first_byte_ms" unit:"ms" better:"low" latency:"true"`
	// OutdatedShare is of the answers: those that had changed at the origin before they were asked for.
	OutdatedShare float64     `json:"outdated_share" unit:"share" better:"low"`
	Tiers         []ClassTier `json:"tiers"`
	// A view is the requests for one object's ranges or layers, and ends at the first that fails.
	// Any other request is a view of its own. FailedShare is of the views.
	Views       int64   `json:"views"`
	FailedViews int64   `json:"failed_views" better:"low"`
	FailedShare float64 `json:"failed_share" unit:"share" better:"low"`
}

// ClassTier is how a tier dealt with a class.
type ClassTier struct {
	Name     string  `json:"name"`
	Requests int64   `json:"requests"`
	HitRatio float64 `json:"hit_ratio" unit:"share" better:"high"`
	// Share is of the class's requests at the clients: those that the tier answered.
	Share float64 `json:"share" unit:"share" better:"cached"`
}
