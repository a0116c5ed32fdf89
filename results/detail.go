package results

// Series follows a run through time, warm-up included. Each list has a value for
// each interval, and requests count in the interval in which they end.
type Series struct {
	EndS        []float64    `json:"end_s" unit:"s"`
	Requests    []int64      `json:"requests"`
	Failed      []int64      `json:"failed" better:"low"`
	P50Ms       []float64    `json:"p50_ms" unit:"ms" better:"low" latency:"true" quantile:"0.5"`
	P99Ms       []float64    `json:"p99_ms" unit:"ms" better:"low" latency:"true" quantile:"0.99"`
	Tiers       []TierSeries `json:"tiers"`
	Nodes       []NodeSeries `json:"nodes,omitempty"`
	Annotations []Annotation `json:"events,omitempty"`
	// WithFailures is nil unless requests failed.
	WithFailures *SeriesWithFailures `json:"with_failures,omitempty"`
}

// SeriesWithFailures is [WithFailures] for each interval.
type SeriesWithFailures struct {
	P50Ms []*float64 `json:"p50_ms" unit:"ms" better:"low" quantile:"0.5"`
	P99Ms []*float64 `json:"p99_ms" unit:"ms" better:"low" quantile:"0.99"`
}

// TierSeries is a tier through time.
type TierSeries struct {
	Name     string    `json:"name"`
	Share    []float64 `json:"share" unit:"share" better:"cached"`
	HitRatio []float64 `json:"hit_ratio" unit:"share" better:"high"`
	// Arrivals count in the interval in which they reach the tier, whenever they end.
	Arrivals []int64 `json:"arrivals"`
}

// NodeSeries is a node through time. Queue is the most requests that it held at
// once, and Utilization that of its disk or its cores, whichever was busier.
type NodeSeries struct {
	Name        string    `json:"name"`
	Requests    []int64   `json:"requests"`
	Hits        []int64   `json:"hits" better:"high"`
	Fill        []float64 `json:"fill" unit:"share"`
	Queue       []int64   `json:"queue" better:"low"`
	Utilization []float64 `json:"utilization" unit:"share" better:"low"`
}

// Annotation is a timed event. ForS is 0 for one that has no end.
type Annotation struct {
	Kind   string  `json:"kind"`
	Target string  `json:"target"`
	AtS    float64 `json:"at_s" unit:"s"`
	ForS   float64 `json:"for_s" unit:"s"`
}

// Breakdowns are the figures that need a record for each object and client.
type Breakdowns struct {
	Photos           int64   `json:"photos"`
	Objects          int64   `json:"objects"`
	Bytes            int64   `json:"bytes" unit:"bytes"`
	Clients          int64   `json:"clients"`
	VariantsPerPhoto float64 `json:"variants_per_photo" unit:"number"`
	// SeveralVariants is the photos that were asked for in more than one variant.
	SeveralVariants Group `json:"several_variants"`

	Variants   []Group `json:"variants"`
	Popularity []Group `json:"popularity"`
	Frequency  []Group `json:"frequency"`
	Age        []Group `json:"age,omitempty"`
	Followers  []Group `json:"followers,omitempty"`
	Activity   []Group `json:"activity"`

	// FirstRequest is how soon photos uploaded during measurement were first asked for.
	FirstRequest []Step `json:"first_request,omitempty"`
	// PopsPerClient is the share of clients who were sent to at least so many nodes
	// of the first tier.
	PopsPerClient []Step       `json:"pops_per_client"`
	Tiers         []TierDetail `json:"tiers"`
}

// Group is some of the requests. Members is its share of the objects, photos or
// clients, where those are what is grouped. Served has each tier's share of the
// group's requests.
type Group struct {
	Name     string    `json:"name"`
	Requests int64     `json:"requests"`
	Share    float64   `json:"share" unit:"share"`
	Members  float64   `json:"members" unit:"share"`
	Served   []float64 `json:"served" unit:"share"`
}

// Step is a point of a cumulative distribution.
type Step struct {
	Name  string  `json:"name"`
	Share float64 `json:"share" unit:"share"`
}

// TierDetail describes the requests that got as far as a tier.
type TierDetail struct {
	Name string `json:"name"`
	// Ranks and Requests sample the popularity curve, and Alpha is its Zipf exponent.
	Ranks    []int64 `json:"ranks" unit:"number"`
	Requests []int64 `json:"requests"`
	Alpha    float64 `json:"alpha" unit:"number"`
	// FetchedUnder and SentUnder are the sizes of the tier's misses, as they came
	// from upstream and after any resizing.
	FetchedUnder []Step `json:"fetched_under,omitempty"`
	SentUnder    []Step `json:"sent_under,omitempty"`
}

// Journey is one request from start to end. ServedBy is blank if it failed.
type Journey struct {
	Request   int64   `json:"request" unit:"number"`
	AtS       float64 `json:"at_s" unit:"s"`
	Site      string  `json:"site"`
	Bytes     int64   `json:"bytes" unit:"bytes"`
	ServedBy  string  `json:"served_by"`
	LatencyMs float64 `json:"latency_ms" unit:"ms" better:"low"`
	Legs      []Leg   `json:"legs"`
}

// Leg is part of a journey. Kind is a key of time_ms. From and To are the same
// node unless the leg crosses the network.
type Leg struct {
	Kind    string  `json:"kind"`
	From    string  `json:"from"`
	To      string  `json:"to"`
	StartMs float64 `json:"start_ms" unit:"ms"`
	Ms      float64 `json:"ms" unit:"ms"`
}
