// Package lessons holds the lessons that the lab and docs/lessons.md share.
package lessons

// A Lesson is a built-in scenario, a question about it, something to change and an explanation.
type Lesson struct {
	Title       string `json:"title"`
	Scenario    string `json:"scenario"`
	Question    string `json:"question"`
	Steps       []Step `json:"steps"`
	Explanation string `json:"explanation"`
}

// A Step changes the scenario, on top of the steps before it.
type Step struct {
	Label string   `json:"label"`
	Set   []string `json:"set"`
}

// All lists the lessons in order.
var All = []Lesson{
	{
		Title: "Why deeper tiers hit less", Scenario: "lesson-tiers",
		Question: "The three caches have the same size and policy. Will they hit equally often?",
		Steps:    []Step{{"Remove the edge's cache", []string{"tiers.edge.cache=none"}}},
		Explanation: "Each tier sees only what the one before it missed. The edge answers the popular photos, " +
			"so the stream that it " +
			"passes on is flatter, and the regional cache hits less than a fifth as often. " +
			"Take the edge's cache away, and the " +
			"regional cache does just as well as the edge did. A deep tier's low hit ratio says more about its " +
			"place than about the cache.",
	},
	{
		Title: "FIFO, LRU and S4LRU", Scenario: "lesson-policies",
		Question: "The edge holds 5% of the photos. How much does it matter which it throws out?",
		Steps: []Step{
			{"Use LRU", []string{"tiers.edge.cache.policy=lru"}},
			{"Use S4LRU", []string{"tiers.edge.cache.policy=s4lru"}},
		},
		Explanation: "FIFO throws a photo out when its turn comes, however popular it is. " +
			"LRU renews a photo on every hit, and gains about " +
			"4 points. S4LRU also keeps photos that were seen once from displacing those that were hit, " +
			"and gains about 9 more. " +
			"With it, half the capacity hits more often than FIFO does with all of it.",
	},
	{
		Title: "Why Miami is served from California", Scenario: "lesson-miami",
		Question: "There is a PoP in Miami. Why does most of Miami's traffic cross the country?",
		Steps:    []Step{{"Route to the nearest PoP", []string{"tiers.edge.route=nearest"}}},
		Explanation: "The router minimises a score, and latency is only one part of it: " +
			"peering in Miami costs more than the trip to San Jose. " +
			"Clients pay for that three times, since TCP and TLS each take a round trip before the request does. " +
			"Routing by latency " +
			"alone keeps all of Miami's traffic at home, and cuts its mean latency by more than three quarters.",
	},
	{
		Title: "The thundering herd", Scenario: "lesson-herd",
		Question: "Everyone wants one photo, and the edge's copy expires every 5 s. " +
			"How many requests reach the backend each time?",
		Steps: []Step{{"Coalesce requests", []string{"tiers.edge.coalesce=true"}}},
		Explanation: "A cache fills when the answer arrives, not when it misses. " +
			"Every request in between misses too, so about 80 reach the " +
			"backend together and queue for its one drive, the last for most of a second. " +
			"With coalescing one request fetches and the " +
			"rest wait for it: the backend gets a single request each time, and the slowest takes a fraction as long.",
	},
	{
		Title: "The disk's queueing knee", Scenario: "lesson-knee",
		Question: "A read takes 10 ms, and the drive is busy half the time. " +
			"What does nearly twice the load do to latency?",
		Steps: []Step{
			{"Raise the rate to 80/s", []string{"workload.rate=80/s"}},
			{"Raise the rate to 95/s", []string{"workload.rate=95/s"}},
		},
		Explanation: "Requests arrive at random, so they bunch, and a busier drive has less idle time in which to " +
			"work a bunch off. " +
			"With a fraction u of the time busy, the mean wait is u / (2 − 2u) reads. So latency is 15 ms at 50%, " +
			"30 ms at 80% " +
			"and about 105 ms at 95%, although every read still takes 10 ms.",
	},
	{
		Title: "Resize or store", Scenario: "lesson-resize",
		Question: "The edge keeps one variant of each photo and makes the others on demand. " +
			"Is that faster than storing each variant?",
		Steps: []Step{
			{"Store each variant instead", []string{"tiers.edge.resize=none"}},
			{"Raise the rate to 190/s", []string{"workload.rate=190/s"}},
			{"Resize again", []string{"tiers.edge.resize={cores: 2, time: {exponential: {mean: 15ms}}, keep: source}"}},
		},
		Explanation: "One large copy serves every size, so the cache holds every photo, " +
			"and a resize is much quicker than a trip to California. " +
			"At 50 requests a second resizing wins. But it spends cores where storing spends space, " +
			"and cores queue. At 190 requests " +
			"a second storing is as fast as before, while the cores are 95% busy and resizing is the " +
			"slower of the two.",
	},
}
