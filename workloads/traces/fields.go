package traces

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/cachescape/cachescape/internal/textfile"
)

// A field is something that a column can mean.
type field int

const (
	fieldKey field = iota
	fieldTime
	fieldDate
	fieldSize
	fieldClient
	fieldSite
	fieldVariant
	fieldUploaded
	fieldMethod // or a store's operation
	fieldStatus
	fieldHost
	fieldQuery
	fieldTier
	fieldNode
	fieldLength     // the response's Content-Length, which an aborted transfer does not reach
	fieldObjectSize // of the whole object, whatever part was sent
	fieldForwarded  // the client, where a proxy stands between
	fieldRepeats
	fieldBlocks // a run of so many, from the key on
	fieldVolume // which disk of the host
	fieldSubrequest
	fieldFromClient
	fieldSizeClass // follows the variant in its name
	fieldClass
	fieldMaxAge // or a whole Cache-Control
	fieldCacheable
	fieldRange    // as in a Range header, or only its first byte
	fieldRangeEnd // its last byte, where that has a column of its own
	fieldCacheStatus
	fieldResponseTime
	fieldZone // of the time, where that has a column of its own
	fieldCount
)

var fieldNames = [fieldCount]string{
	"key", "time", "date", "size", "client", "site", "variant", "uploaded",
	"method", "status", "host", "query", "tier", "node",
	"length", "object_size", "forwarded", "count", "blocks", "volume", "subrequest", "from_client", "size_class",
	"class", "max_age", "cacheable", "range", "range_end", "cache_status", "response_time", "zone",
}

func fieldNamed(name string) (field, bool) {
	i := slices.IndexFunc(fieldNames[:], func(known string) bool { return strings.EqualFold(known, name) })
	return field(i), i >= 0
}

// synonyms lists the names of each field, best first, as [simplify] leaves them. Those
// after a bar often mean something else, so their values have to bear them out.
var synonyms = [fieldCount]string{
	fieldKey: "key cachekey objectkey objectid objid photoid imageid videoid contentid url urlfull urloriginal " +
		"httpurl requesturi requesturl " +
		"uri csuristem csuri requestpath reqpath urlpath uripath requestline hashedpathquery hashedhostpathquery " +
		"itemid blockid lbn lba " +
		"| object photo path request req target image item page file filename resource block offset id",
	fieldTime: "time timestamp ts datetime timeiso8601 timelocal requesttimestamp eventtime starttime timegenerated " +
		"optime reqtime " +
		"relativeunix unixtime epoch msec clocktime t",
	fieldDate: "date datelocal day",
	fieldSize: "size bodybytessent bodybytes responsebodysize responsebodybytes responsesize responsebytes respsize " +
		"respbytes respbodybytes " +
		"responsebodylen bytessent " +
		"sentbytes bytesout scbytes bytes valuesize iosize filesize contentsize contentlength length len",
	fieldClient: "client clientid clientip remoteaddr remoteaddress remoteip remotehost cip ip ipaddress clientaddr " +
		"clientaddress clienthost " +
		"sourceip sourceaddress srcip user userid visitor",
	fieldSite:     "site city location pop colo xedgelocation region",
	fieldVariant:  "variant resolution rendition sizeclass",
	fieldUploaded: "uploaded uploadtime uploadedat upload created createdat",
	fieldMethod: "method requestmethod reqmethod csmethod httpmethod verb | op optype opname opcode operation " +
		"command cmd type action",
	fieldStatus: "status statuscode scstatus httpstatus httpstatuscode responsestatus responsecode httpcode " +
		"respstatus | response code cstatus result",
	fieldHost: "xhostheader cshost httphost requesthost reqhost vhost virtualhost authority urldomain urlhost " +
		"servername | domain host",
	fieldQuery:      "csuriquery querystring urlquery uriquery requestquery reqquery httpquery args | query",
	fieldTier:       "tier",
	fieldNode:       "node",
	fieldLength:     "sccontentlen senthttpcontentlength responsecontentlength responseheaderscontentlength",
	fieldObjectSize: "objectsize objsize senthttpcontentrange responseheaderscontentrange contentrange",
	fieldForwarded: "xforwardedfor httpxforwardedfor csxforwardedfor forwardedfor xff fwd httpxrealip xrealip " +
		"httpcfconnectingip",
	fieldRepeats: "opcount repeats",
	fieldClass:   "class contentclass",
	fieldMaxAge: "maxage maxagesec maxages senthttpcachecontrol upstreamhttpcachecontrol responsecachecontrol " +
		"responseheaderscachecontrol respheaderscachecontrol downstreamcachecontrol sccachecontrol cachecontrol",
	fieldCacheable: "cacheable iscacheable cachable",
	fieldRange: "range httprange byterange requestrange requestheadersrange csrange scrangestart rangestart " +
		"rangefrom",
	fieldRangeEnd: "scrangeend rangeend rangeto",
	fieldZone:     "timezone tz utcoffset tzoffset | zone",
}

// A meaning is what a column's name says it holds.
type meaning struct {
	field    field
	rank     int // lower is better; 0 is no meaning
	doubtful bool
	unit     float64 // in nanoseconds or bytes; 0 if the name gives none
}

var meanings = func() map[string]meaning {
	sizes := map[string]float64{
		"b": 1, "byte": 1, "bytes": 1, "inbytes": 1, "kb": 1e3, "kib": 1 << 10, "mb": 1e6, "mib": 1 << 20,
	}
	suffixes := map[field]map[string]float64{
		fieldTime: {"s": 1e9, "sec": 1e9, "seconds": 1e9, "ms": 1e6, "millis": 1e6, "us": 1e3, "ns": 1, "utc": 0},
		fieldSize: sizes, fieldObjectSize: sizes,
	}
	all := map[string]meaning{}
	for f, names := range synonyms {
		doubtful := false
		for i, name := range strings.Fields(names) {
			if name == "|" {
				doubtful = true
				continue
			}
			all[name] = meaning{field: field(f), rank: i + 1, doubtful: doubtful}
			for suffix, unit := range suffixes[field(f)] {
				if _, taken := all[name+suffix]; !taken && len(name) > 2 {
					all[name+suffix] = meaning{field: field(f), rank: i + 100, unit: unit}
				}
			}
		}
	}
	return all
}()

// simplify keeps a name's letters and digits, in lower case.
func simplify(name string) string {
	return string(bytes.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, textfile.UTF8([]byte(name))))
}

// endings returns a dotted name simplified, and then without each leading part in turn.
func endings(name string) (all []string) {
	for more := true; more; _, name, more = strings.Cut(name, ".") {
		all = append(all, simplify(name))
	}
	return all
}

// elsewhere are the parts of a dotted name under which a field is about something other
// than the client's request and its answer.
var elsewhere = strings.Fields(
	"upstream origin backend destination server agent log file kubernetes k8s container docker resource labels " +
		"geo geoip as tls process observer cloud host service trace span useragent referrer referer error cache " +
		"metadata beat input timings")

// meaningOf goes by the longest ending of a dotted name that is known.
func meaningOf(name string) meaning {
	before, legend, found := strings.Cut(name, " [")
	if found && strings.Contains(legend, ":") { // as in op [Put:0, Get:1]
		name = before
	}
	parts := strings.Split(name, ".")
	for depth, ending := range endings(name) {
		m := meanings[ending]
		if m.rank == 0 {
			continue
		}
		for _, part := range parts[:depth] {
			part = simplify(part)
			ofRequest := part == "request" && slices.Contains([]field{fieldSize, fieldObjectSize, fieldMaxAge}, m.field)
			ofHeaders := strings.HasSuffix(part, "headers") && m.field != fieldForwarded && m.field != fieldHost
			if ofRequest || ofHeaders || slices.Contains(elsewhere, part) {
				return meaning{}
			}
		}
		m.rank += 200 * depth
		return m
	}
	return meaning{}
}
