package traces

import (
	"bytes"
	"math"
	"net/http"
	"net/netip"
	"regexp"
	"slices"

	"github.com/cachescape/cachescape/internal/textfile"
)

// These functions say what a cell looks like.

func absent(text []byte) bool { return len(text) == 0 || len(text) == 1 && text[0] == '-' }

func isDigit(c byte) bool { return c-'0' <= 9 }

func isVisibleASCII(c byte) bool { return c-'!' <= '~'-'!' }

func isInteger(text []byte) bool {
	_, ok := parseUint(bytes.TrimPrefix(text, []byte("+")))
	return ok
}

var amountForm = regexp.MustCompile(
	`^[-+]?\d[\d.,'’ \x{a0}\x{202f}]*([eE][-+]?\d+)?\s*([kKMGT]i?)?B?$|^bytes [\d*-]+/\d+$`)

func isAmount(text []byte) bool {
	const longest = 64
	return len(text) <= longest && (isInteger(text) || amountForm.Match(textfile.UTF8(text)))
}

// parseWhole reads a whole number, also as a spreadsheet may write it: 200.0 or 2.00E+02.
func parseWhole(text []byte) (uint64, bool) {
	if whole, ok := parseUint(text); ok || len(text) < 3 || !isDigit(text[0]) || !spreadsheetWhole.Match(text) {
		return whole, ok
	}
	value := numberIn(bytes.Replace(text, []byte(","), []byte("."), 1))
	return uint64(value), value == math.Floor(value)
}

var spreadsheetWhole = regexp.MustCompile(`^\d{1,9}[.,](00?|\d+E\+0\d)$`)

// parseStatus reads 200, and also 200 OK and Squid's TCP_HIT/200.
func parseStatus(text []byte) (status uint64, ok bool) {
	if string(text) == "200" {
		return 200, true
	}
	status, ok = parseWhole(text)
	if ok {
		return status, status < 1000
	}
	if len(text) > 4 && text[len(text)-4] == '/' {
		return parseUint(text[len(text)-3:])
	}
	if len(text) > 4 && text[3] == ' ' {
		return parseUint(text[:3])
	}
	return 0, false
}

// isStatus accepts the registered codes, and those that servers use for a lost client.
func isStatus(text []byte) bool {
	status, ok := parseStatus(text)
	return ok &&
		(http.StatusText(int(status)) != "" || slices.Contains([]uint64{0, 444, 460, 499}, status) ||
			status >= 520 && status <= 530)
}

var httpMethods = []string{
	"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH", "CONNECT", "PURGE", "TRACE", "BAN", "PRI",
	"PROPFIND", "PROPPATCH", "MKCOL", "COPY", "MOVE", "LOCK", "UNLOCK", "REPORT", "SEARCH",
}

func isHTTPMethod(text []byte) bool { return slices.Contains(httpMethods, string(text)) }

// The operations of key-value stores, object stores and block devices, in lower case. The numbers are
// SCSI's, in hexadecimal. An operation that both match is a read.
var (
	readOperation = regexp.MustCompile(`^(get|gets|get_lease|getchunk\w*(\.\w+)?|read|r|28|88|a8|` +
		`(s3[.:])?get_?(obj|object|blob)|(rest|website)\.get\.object|storage\.objects\.get)$`)
	otherOperation = regexp.MustCompile(
		`^(set|set_lease|add|replace|cas|append|prepend|delete|del|incr|decr|touch|update|insert|` +
			`putchunk\w*(\.\w+)?|write|w|trim|flush|2a|8a|aa|(rest|website|batch|storage)\.\w+\.\w+|` +
			`(s3[.:])?(get|head|stat|put|post|copy|list|delete|select|restore|create|new|upload|complete|abort)` +
			`\w*(obj|bucket|blob|block|container|part)\w*)$`)
)

func isOperation(text []byte) bool {
	lower := bytes.ToLower(text)
	return isHTTPMethod(bytes.ToUpper(text)) || readOperation.Match(lower) || otherOperation.Match(lower)
}

// isRequestLine reports whether text starts with a method and a space.
func isRequestLine(text []byte) bool {
	if len(text) > 4 && string(text[:4]) == "GET " {
		return true
	}
	method, _, found := bytes.Cut(text[:min(len(text), len("PROPPATCH "))], []byte(" "))
	return found && isHTTPMethod(method)
}

func isPath(text []byte) bool { return len(text) > 0 && text[0] == '/' }

func isAbsoluteURL(text []byte) bool {
	return len(text) >= len("http://") && text[0] == 'h' &&
		(bytes.HasPrefix(text, []byte("http://")) || bytes.HasPrefix(text, []byte("https://")))
}

// isTarget reports whether text could be what an HTTP request asks for.
func isTarget(text []byte) bool { return isPath(text) || isAbsoluteURL(text) || isRequestLine(text) }

var (
	logFileForm  = regexp.MustCompile(`^/var/log/|[._-]log(\.\d+)?$`)
	hostNameForm = regexp.MustCompile(`^([A-Za-z0-9_-]+\.)+[A-Za-z][A-Za-z0-9-]+\.?(:\d+)?$`)
	// siteNameForm is how sites tend to be named, and machineNameForm the machines behind them.
	siteNameForm = regexp.MustCompile(
		`(?i)^(www|cdn|img|images?|static|media|assets?|api|shop|blog|app|video|files?|m)[\d-]*\.` +
			`|^[a-z-]+\.[a-z]+(:\d+)?$`)
	machineNameForm = regexp.MustCompile(`^[^.]*\d[^.]*(\.|$)|\.(internal|local|lan)$`)
	userAgentForm   = regexp.MustCompile(`^[A-Za-z][\w .-]*/\d+\.\d`)
	queryForm       = regexp.MustCompile(`^\??[\w.%\[\]-]+=[^ ;]*$`)
)

// isOneName reports whether text could be the name of a machine, or its anonymous stand-in.
func isOneName(text []byte) bool { return !bytes.ContainsAny(text, "/ ") }

// isVirtualHost takes a name without a domain too, if it has a port or is a server's default.
func isVirtualHost(text []byte) bool {
	name, port, _ := cutAt(text, ':')
	return hostNameForm.Match(text) || isInteger(port) && !isAddress(text) ||
		slices.Contains([]string{"localhost", "_", "default"}, string(name))
}

// firstAddress returns the first of a list of addresses, without its port.
func firstAddress(text []byte) []byte {
	if i := bytes.IndexByte(text, ','); i > 0 && isAddress(text[:i]) {
		text = text[:i]
	}
	return withoutPort(text)
}

// withoutPort leaves anything but an IP address with a port as it is. It also drops what stands
// before an IPv4 address and a colon: ::ffff, or the file's name that grep adds.
func withoutPort(text []byte) []byte {
	if bytes.IndexByte(text, ':') < 0 { // which is quicker than looking from the end
		return text
	}
	colon := bytes.LastIndexByte(text, ':')
	switch after := text[colon+1:]; {
	case colon <= 0:
		return text
	case bytes.Count(after, []byte(".")) == 3 && isDigit(after[0]) && isDigit(after[len(after)-1]):
		return after
	case !isInteger(after):
		return text
	}
	host := text[:colon]
	switch {
	case host[0] == '[' && host[len(host)-1] == ']':
		return host[1 : len(host)-1]
	case isDigit(host[len(host)-1]) && bytes.Count(host, []byte(".")) == 3:
		return host
	case bytes.IndexByte(host, ':') >= 0 && (len(text)-colon > 5 || bytes.Count(host, []byte(":")) == 7):
		return host // IPv6 without brackets, where the last group cannot be one of its own
	}
	return text
}

func parseAddress(text []byte) (netip.Addr, bool) {
	text, _, _ = bytes.Cut(text, []byte(","))
	if len(text) > len("[ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255]:65535") {
		return netip.Addr{}, false
	}
	address, err := netip.ParseAddr(string(withoutPort(text)))
	return address, err == nil
}

func isAddress(text []byte) bool {
	_, ok := parseAddress(text)
	return ok
}

func isPublicAddress(text []byte) bool {
	address, ok := parseAddress(text)
	return ok && !address.IsPrivate() && !address.IsLoopback()
}

var timeOfDayForm = regexp.MustCompile(`^\d\d?:\d\d:\d\d([.,]\d+)?$`)

// isDated reports whether text is a date, with or without a time, or counts from 1970.
func isDated(text []byte) bool {
	if len(text) > 100 || timeOfDayForm.Match(text) {
		return false
	}
	for _, order := range []string{"dmy", "mdy"} {
		c := newClock(order)
		if at, err := c.parse(text, 0); err == nil {
			const year1990, year2100 = 631152000e9, 4102444800e9
			return at > year1990 && at < year2100
		}
	}
	return false
}
