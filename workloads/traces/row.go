package traces

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/textfile"
)

// interpreter turns one file's rows into records.
type interpreter struct {
	*pass
	times, uploads  clock
	tier            string
	scratch, joined []byte
	key             []byte            // the whole of the last one
	operations      map[string]string // the reason to skip each that has come, or blank
	statuses        map[string]cacheWord
}

func newInterpreter(p *pass) interpreter {
	return interpreter{
		pass:       p,
		times:      p.readingClock(),
		uploads:    p.readingClock(),
		tier:       p.Tier,
		operations: map[string]string{},
		statuses:   map[string]cacheWord{},
	}
}

// interpret fills a record, or returns the reason to skip the row.
func (in *interpreter) interpret(r *row, record *Record) (skip string, err error) {
	f := &r.fields
	*record = Record{Time: Unknown, Uploaded: Unknown}
	skip, err = in.screen(r, record)
	if skip != "" || err != nil {
		return skip, err
	}
	if len(f[fieldKey]) == 0 {
		return "", misshapen{errors.New("the key is empty")}
	}
	err = in.readCells(r, record)
	if err != nil {
		return "", err
	}
	in.key = in.wholeKey(r)
	record.Photo = idOf(in.key)
	if in.Classify != nil {
		record.Class = in.Classify(in.key, f[fieldClass])
	}
	client := f[fieldForwarded]
	if absent(client) {
		client = f[fieldClient]
	}
	if !absent(client) {
		record.Client = hashing.Bytes(firstAddress(client)) | 1
	}
	if !absent(f[fieldSite]) {
		record.Site, err = in.sites.number("site", f[fieldSite], textfile.UTF8)
	}
	if !absent(f[fieldVariant]) && err == nil {
		variant := f[fieldVariant]
		if class := f[fieldSizeClass]; class != nil {
			variant = append(variant[:len(variant):len(variant)], class...)
		}
		record.Variant, err = in.variants.number("variant", variant, textfile.UTF8)
	}
	return "", err
}

// readCells reads those that hold numbers and times.
func (in *interpreter) readCells(r *row, record *Record) error {
	f := &r.fields
	if r.separator != 0 {
		if err := cmp.Or(in.ungroup(r, fieldTime), in.ungroup(r, fieldUploaded)); err != nil {
			return err
		}
	}
	if err := in.readTimes(r, record); err != nil {
		return r.blame(r.unreadTime(record), err)
	}
	mayBeRange := record.Partial || record.sizing == exact
	isUnmodified := record.sizing == partial && !record.Partial
	err := in.readSize(r, record)
	if isUnmodified {
		record.Sent = 0
	}
	if err == nil && mayBeRange && (f[fieldRange] != nil || f[fieldObjectSize] != nil) {
		err = in.readRange(r, record)
	}
	if err == nil && (f[fieldMaxAge] != nil || f[fieldCacheable] != nil) {
		record.Caching, err = in.readCaching(r)
	}
	if err == nil && in.Observe {
		err = in.readObserved(r, record)
	}
	return err
}

// unreadTime returns the field at which reading a record's times has stopped.
func (r *row) unreadTime(record *Record) field {
	switch {
	case record.Uploaded != Unknown:
		return fieldUploaded
	case r.has(fieldTime):
		return fieldTime
	}
	return fieldDate
}

const reasonOtherTier = "another tier or node"

// screen picks out the rows that are requests: in an HTTP log, a client's GET answered
// with 200, 206 or 304; in a store's trace, a read; in a run's own log, those of one tier.
func (in *interpreter) screen(r *row, record *Record) (skip string, err error) {
	f := &r.fields
	if tier := f[fieldTier]; tier != nil && f[fieldNode] != nil {
		if in.tier == "" {
			in.tier = string(tier)
		}
		if !bytes.EqualFold(tier, []byte(in.tier)) && !bytes.EqualFold(f[fieldNode], []byte(in.tier)) {
			return reasonOtherTier, nil
		}
	} else if in.Tier != "" {
		return "", fatal{errors.New("--tier needs a log from run --requests-out, with the columns tier and node")}
	}
	if isTrue(f[fieldSubrequest]) || !absent(f[fieldFromClient]) && !isTrue(f[fieldFromClient]) {
		return "sub-request", nil
	}
	if method := f[fieldMethod]; method != nil && string(method) != "GET" {
		skip = in.screenOperation(method)
		if skip != "" {
			return skip, nil
		}
	}
	if f[fieldStatus] == nil {
		return "", nil
	}
	status, ok := parseStatus(f[fieldStatus])
	switch {
	case status == 200:
		record.sizing = whole
	case status == 206 || status == 304:
		record.sizing, record.Partial = partial, status == 206
	case ok:
		return statusReasons()[status], nil
	case absent(f[fieldStatus]) || string(f[fieldStatus]) == "-1":
		return "no status", nil
	default:
		err = misshapen{fmt.Errorf("%s is not an HTTP status", problem.Quote(string(f[fieldStatus])))}
		return "", r.blame(fieldStatus, err)
	}
	return "", nil
}

var statusReasons = sync.OnceValue(func() (reasons *[1000]string) {
	reasons = new([1000]string)
	for status := range reasons {
		reasons[status] = "status " + strconv.Itoa(status)
	}
	return reasons
})

// isTrue takes in Cloudflare's ways of saying that a request is a client's own.
func isTrue(text []byte) bool {
	return len(text) > 0 && slices.Contains([]string{"true", "True", "TRUE", "1", "eyeball", "00"}, string(text))
}

// screenOperation returns the reason to skip one, or blank for a read.
func (in *interpreter) screenOperation(text []byte) string {
	reason, known := in.operations[string(text)]
	if known {
		return reason
	}
	switch upper := bytes.ToUpper(text); {
	case readOperation.Match(bytes.ToLower(text)):
		reason = ""
	case isHTTPMethod(upper):
		reason = "method " + string(upper)
	case len(text) < 40 && otherOperation.Match(bytes.ToLower(text)):
		reason = "operation " + string(text)
	default:
		return "other method"
	}
	if len(in.operations) < 100 {
		in.operations[string(text)] = reason
	}
	return reason
}

// wholeKey joins the host, where logged, the path and the query. It is valid until the next row.
func (in *interpreter) wholeKey(r *row) []byte {
	key := r.fields[fieldKey]
	host := r.fields[fieldHost]
	query := r.fields[fieldQuery]
	volume := r.fields[fieldVolume]
	if isAbsoluteURL(key) {
		key = key[bytes.IndexByte(key, '/')+2:]
		end := bytes.IndexByte(key, '/')
		if end < 0 {
			end = len(key)
		}
		host, key = key[:end], key[end:]
	}
	if absent(host) && absent(query) && volume == nil {
		return key
	}
	joined := in.joined[:0]
	if !absent(host) {
		joined = append(joined, bytes.TrimSuffix(bytes.TrimSuffix(host, []byte(":443")), []byte(":80"))...)
	}
	if volume != nil {
		joined = append(append(joined, '/'), volume...)
	}
	if len(joined) > 0 && !isPath(key) {
		joined = append(joined, '/')
	}
	joined = append(joined, key...)
	if !absent(query) && bytes.IndexByte(key, '?') < 0 {
		joined = append(append(joined, '?'), bytes.TrimPrefix(query, []byte("?"))...)
	}
	in.joined = joined
	return joined
}
