package results

// Observed sets what a trace says that its cache did beside what the first tier after the
// browsers did with the same requests.
type Observed struct {
	Tier string `json:"tier"`
	Comparison
	// FromBrowsers were answered by the scenario's browsers, and so could not be compared.
	FromBrowsers int64              `json:"from_browsers"`
	Classes      []ObservedClass    `json:"classes,omitempty"`
	Series       []ObservedInterval `json:"series"`
}

// Comparison has the trace's figures, and the run's as the predicted ones. Those that the
// trace has no column for are nil.
type Comparison struct {
	Requests int64 `json:"requests"`
	// WithoutStatus had no cache status that is understood, and are left out of the ratios.
	WithoutStatus int64 `json:"without_status"`
	// A request that waited for another's fetch is a hit here, as caches log it.
	HitRatio              *float64 `json:"hit_ratio,omitempty" unit:"share" better:"high"`
	PredictedHitRatio     *float64 `json:"predicted_hit_ratio,omitempty" unit:"share" better:"high"`
	ByteHitRatio          *float64 `json:"byte_hit_ratio,omitempty" unit:"share" better:"high"`
	PredictedByteHitRatio *float64 `json:"predicted_byte_hit_ratio,omitempty" unit:"share" better:"high"`
	// Agreement is the share of the requests on which both say the same.
	Agreement *float64 `json:"agreement,omitempty" unit:"share" better:"high"`
	// HeldAtStart missed only because the run began with empty caches. They count as predicted
	// hits, and are left out of both latencies.
	HeldAtStart int64 `json:"held_at_start"`
	// Latencies run from a request's arrival at the tier until its last byte has left.
	Latency          *Latency `json:"latency_ms,omitempty" unit:"ms" better:"low" latency:"true"`
	PredictedLatency *Latency `json:"predicted_latency_ms,omitempty" unit:"ms" better:"low"`
}

// ObservedClass is the comparison for one kind of content.
type ObservedClass struct {
	Name string `json:"name"`
	Comparison
}

// ObservedInterval is the comparison for the requests that were made in a sixtieth of the trace.
type ObservedInterval struct {
	EndS              float64  `json:"end_s" unit:"s"`
	Requests          int64    `json:"requests"`
	HitRatio          *float64 `json:"hit_ratio,omitempty" unit:"share" better:"high"`
	PredictedHitRatio *float64 `json:"predicted_hit_ratio,omitempty" unit:"share" better:"high"`
	Agreement         *float64 `json:"agreement,omitempty" unit:"share" better:"high"`
	MeanMs            *float64 `json:"mean_ms,omitempty" unit:"ms" better:"low"`
	PredictedMeanMs   *float64 `json:"predicted_mean_ms,omitempty" unit:"ms" better:"low"`
}
