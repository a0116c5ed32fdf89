package traces

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// statusRules give what caches' words mean. The first rule with a phrase in the status decides, so
// TCP_REFRESH_FAIL_OLD is a hit, TCP_REFRESH_HIT a miss, and TCP_HIT:NONE a hit.
var statusRules = []struct {
	status  CacheStatus
	phrases []string
}{
	{NoStatus, phrases("synth bg_error")},
	{Miss, phrases("conditional fail_err")},
	{Hit, phrases("refresh_fail")}, // the stale copy was sent
	{Miss, phrases("miss swapfail no_hit not_hit non_hit not_cached uncached " +
		// The origin was asked about a copy.
		"expired refresh refreshhit revalidate revalidated validated invalidate invalidated " +
		// A cache further on had the object, or this one had only a part.
		"shield_hit originshieldhit remote parent_hit sibling_hit partial fwd sent_by_backend " +
		// The cache stood aside.
		"bypass pass hitmiss hitpass pipe tunnel dynamic ignored skipped disabled " +
		"nocache no_cache noconfig nostore no_store uncacheable not_cacheable " +
		// Apache gives only its reason for not storing an answer.
		"present authorization_required response_status no_last_modified expires_header vary_header")},
	{Hit, phrases("hit hits cached stale updating coalesced resized from_cache")},
	{NoStatus, phrases("none unknown null n_a err error denied redirect deferred upgrade invalid blocked aborted " +
		"exceeded throttled hung_up generated_response byte_range_caching")},
}

// phrases makes each ready to be sought in what [statusWords] returns.
func phrases(list string) (all []string) {
	for phrase := range strings.FieldsSeq(list) {
		all = append(all, "_"+phrase+"_")
	}
	return all
}

// statusWords returns _refresh_hit_ for RefreshHit and for REFRESH-HIT.
func statusWords(text string) string {
	words := append(make([]byte, 0, 64), '_')
	var previous rune
	for _, r := range text + " " {
		isLetter := r < unicode.MaxASCII && unicode.IsLetter(r)
		endsWord := !isLetter || unicode.IsUpper(r) && unicode.IsLower(previous)
		if endsWord && words[len(words)-1] != '_' {
			words = append(words, '_')
		}
		if isLetter {
			words = append(words, byte(unicode.ToLower(r)))
		}
		previous = r
	}
	return string(words)
}

// parseCacheStatus goes by the last cache in a list, which is the nearest to the client.
func parseCacheStatus(cell []byte) CacheStatus {
	status, _ := readStatus(string(cell))
	return status
}

// isNeutralStatus reports whether a cell is a cache's word for neither a hit nor a miss, such as NONE or Error.
func isNeutralStatus(cell []byte) bool {
	status, known := readStatus(string(cell))
	return known && status == NoStatus
}

// freeParameter is one whose value may hold any mark or word. Souin does not quote its keys.
var freeParameter = regexp.MustCompile(`="[^"]*"|\bkey=[^;" ]*[^;", ]`)

func readStatus(list string) (status CacheStatus, known bool) {
	if strings.Contains(list, `="`) || strings.Contains(list, "key=") {
		list = freeParameter.ReplaceAllString(list, "=")
	}
	caches := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == '\n' })
	for _, text := range slices.Backward(caches) {
		status = statusInParameters(text)
		if status != NoStatus {
			return status, true
		}
		said, machine, _ := strings.Cut(text, " from ")
		if machine == "parent" && len(caches) > 1 { // Akamai lists its caches from the client outwards
			continue
		}
		words := statusWords(said)
		for _, rule := range statusRules {
			if slices.ContainsFunc(rule.phrases, func(phrase string) bool { return strings.Contains(words, phrase) }) {
				return rule.status, true
			}
		}
	}
	return NoStatus, false
}

// statusInParameters reads a cache's entry in the terms of RFC 9211. A request that was collapsed into
// another's fetch is a hit, and so is Souin's stale answer, which has both hit and fwd.
func statusInParameters(entry string) (status CacheStatus) {
	_, parameters, _ := strings.Cut(entry, ";")
	for parameter := range strings.SplitSeq(parameters, ";") {
		name, value, _ := strings.Cut(strings.ToLower(strings.Trim(parameter, ` "`)), "=")
		switch {
		case (name == "hit" || name == "collapsed") && value != "?0":
			return Hit
		case name == "fwd" || name == "hit":
			status = Miss
		}
	}
	return status
}

func parseHitFlag(cell []byte) CacheStatus {
	switch strings.ToLower(string(cell)) {
	case "true", "t", "1", "1.0", "yes", "y":
		return Hit
	case "false", "f", "0", "0.0", "no", "n":
		return Miss
	}
	return NoStatus
}
