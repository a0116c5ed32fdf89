package traces

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
)

// bindUnnamed is for an access log whose columns have no names, or few. It goes by their
// values, and by where the usual formats put things. Whatever it cannot find is an error,
// since the log probably has it in a form that was not recognised.
func (d *detector) bindUnnamed(s *sheet) (*binding, error) {
	b := d.newBinder(s)
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	b.joinUnits()
	for _, step := range []func() error{
		b.inferKey, b.inferStatus, b.inferTime, b.inferSize, b.inferClient, b.inferHost,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return b.binding(), nil
}

func (b *binder) lacking(f field) error {
	return ambiguity{fmt.Errorf("this looks like an access log, but no column is clearly its %s; "+
		"give the server's own format with --log-format, "+
		"or say --columns %[1]s=NUMBER, or %[1]s=none if it has none (in a scenario, log_format or columns); %s",
		fieldNames[f], b.inventory())}
}

// next returns the column after another, or nil.
func (b *binder) next(c *column) *column {
	if c == nil || c.index+1 == len(b.columns) {
		return nil
	}
	return b.columns[c.index+1]
}

var otherURL = regexp.MustCompile(`refer|redirect|location|upstream|origin([^a]|$)|backend|route|pattern`)

// targets returns the columns that could be what was asked for.
func (b *binder) targets() []*column {
	return b.free(func(c *column) bool {
		return c.mostly(isTarget) && 10*c.filled() >= 8*b.rows && !c.mostly(logFileForm.Match) &&
			!otherURL.MatchString(simplify(c.name))
	})
}

// methods returns the free columns that have an HTTP method in most rows.
func (b *binder) methods() []*column {
	return b.free(func(c *column) bool { return c.mostly(isHTTPMethod) && 2*c.filled() > b.rows })
}

func (b *binder) inferKey() error {
	if methods := b.methods(); b.isOpen(fieldMethod) && len(methods) > 0 {
		b.chosen[fieldMethod] = methods[0]
	}
	if !b.isOpen(fieldKey) {
		if b.chosen[fieldKey] == nil {
			return errNoKey
		}
		return nil
	}
	found := prefer(b.targets(), func(c *column) bool { return c.mostly(isRequestLine) })
	found = prefer(found, func(c *column) bool { return c.variety() > 1 })
	found = prefer(found, func(c *column) bool { return !c.mostly(isAbsoluteURL) }) // a referrer is absolute
	found = prefer(found, func(c *column) bool { return c.any(hasQuery) })
	found = prefer(found, func(c *column) bool { return c == b.next(b.chosen[fieldMethod]) })
	switch {
	case len(found) == 0:
		return errNoKey
	case len(found) > 1 && !slices.EqualFunc(found[0].cells, found[1].cells, bytes.Equal):
		return b.either(fieldKey, found)
	}
	b.chosen[fieldKey] = found[0]
	after := b.next(found[0])
	if after != nil && after.name == "" && b.isOpen(fieldQuery) && after.mostly(isPairedQuery) {
		b.chosen[fieldQuery] = after
	}
	return nil
}

func hasQuery(text []byte) bool { return slices.Contains(text, '?') }

func isSuccess(text []byte) bool {
	status, _ := parseStatus(text)
	return status == 200 || status == 206 || status == 304
}

// statuses returns the free columns that look like the statuses of requests, of which
// a good part succeeded.
func (b *binder) statuses() []*column {
	return b.free(func(c *column) bool { return c.atLeast(0.95, isStatus) && c.atLeast(0.25, isSuccess) })
}

func (b *binder) inferStatus() error {
	if !b.isOpen(fieldStatus) {
		return nil
	}
	nonZero := func(text []byte) bool { return isStatus(text) && string(text) != "0" }
	found := b.free(func(c *column) bool { return c.atLeast(0.9, isStatus) && c.atLeast(0.5, nonZero) })
	found = prefer(found, func(c *column) bool { return c.meaning.rank > 0 && c.meaning.field == fieldStatus })
	found = prefer(found, func(c *column) bool { return c.any(isSuccess) })
	found = prefer(found, func(c *column) bool { return c.filled() == b.rows }) // an upstream's is missing on a hit
	found = prefer(found, func(c *column) bool { return c.variety() > 1 })
	found = prefer(found, func(c *column) bool { return c == b.next(b.chosen[fieldKey]) })
	switch {
	case len(found) == 0:
		return b.lacking(fieldStatus)
	case len(found) > 1 && !slices.EqualFunc(found[0].cells, found[1].cells, bytes.Equal):
		return b.either(fieldStatus, found)
	}
	b.chosen[fieldStatus] = found[0]
	return nil
}

// inferMissingStatus takes a column with an unknown name only if it cannot be widths or sizes.
func (b *binder) inferMissingStatus() {
	telling := func(text []byte) bool {
		status, _ := parseStatus(text)
		return status%100 != 0
	}
	found := b.statuses()
	if b.isOpen(fieldStatus) && b.isHTTP() && len(found) == 1 &&
		(b.chosen[fieldMethod] != nil || found[0].any(telling)) {
		b.chosen[fieldStatus] = found[0]
	}
}

var otherAddress = regexp.MustCompile(
	`server|upstream|origin|dest|dst|edge|backend|local|target|node|pod|host|^sip$|socket`)

// addresses returns the free columns that could be clients'. A server's port is one of
// a few low ones, and a client's is not.
func (b *binder) addresses() []*column {
	serverPort := func(text []byte) bool {
		port, ok := parseUint(text[bytes.LastIndexByte(text, ':')+1:])
		return ok && port < 10_000 && len(withoutPort(text)) < len(text)
	}
	found := b.free(func(c *column) bool { return c.mostly(isAddress) && !otherAddress.MatchString(simplify(c.name)) })
	clients := slices.DeleteFunc(slices.Clone(found), func(c *column) bool { return c.mostly(serverPort) })
	if len(clients) == 0 && len(found) > 1 {
		return found[:1]
	}
	return clients
}

// before returns the column so many places before the time, or nil.
func (b *binder) before(places int) *column {
	if t := b.chosen[fieldTime]; t != nil && t.index >= places && b.isFree(b.columns[t.index-places]) {
		return b.columns[t.index-places]
	}
	return nil
}

func (b *binder) inferClient() error {
	if !b.isOpen(fieldClient) {
		return nil
	}
	// The Common Log Format has the client, an identity and a user before its time.
	addresses, usual := b.addresses(), b.before(3)
	isName := func() bool {
		anonymous := b.before(2) != nil && 2*b.before(2).filled() < b.rows
		return (len(addresses) == 0 || anonymous && addresses[0].index > usual.index+3) && usual.mostly(isOneName) &&
			!b.looksOptional(usual)
	}
	switch {
	case usual != nil &&
		(usual.atLeast(0.1, isAddress) &&
			(slices.Contains(addresses, usual) || len(addresses) == 0 || !usual.mostly(isAddress)) || isName()):
		b.chosen[fieldClient] = usual
	case len(addresses) > 0:
		b.chosen[fieldClient] = addresses[0]
	case b.before(1) != nil && b.chosen[fieldTime].index == 1 && b.before(1).variety() > 1 &&
		!b.looksOptional(b.before(1)):
		b.chosen[fieldClient] = b.before(1)
	default:
		return nil
	}
	for _, c := range b.addresses() {
		if b.isOpen(fieldForwarded) && b.standsBehind(c, b.chosen[fieldClient]) {
			b.chosen[fieldForwarded] = c
			b.doubtIfRagged(fieldForwarded)
		}
	}
	return nil
}

// doubtIfRagged notes a column that is known only by its place after the key, in lines of different widths.
func (b *binder) doubtIfRagged(f field) {
	c, last := b.chosen[f], b.columns[len(b.columns)-1]
	isShort := func(cell []byte) bool { return cell == nil }
	if c.name == "" && c.index > b.chosen[fieldKey].index && slices.ContainsFunc(last.cells, isShort) {
		b.notes = append(b.notes, fmt.Sprintf("the lines differ in their number of columns, so %s may not always be "+
			"what it is taken for; if it is not, say --columns %s=none", describe([]*column{c}), fieldNames[f]))
	}
}

func (b *binder) inferHost() error {
	if !b.chosen[fieldKey].any(func(cell []byte) bool { return !bytes.Contains(cell, []byte("://")) }) {
		return nil // the URLs have their hosts
	}
	if err := b.chooseHost(); err != nil || !b.isOpen(fieldHost) {
		return err
	}
	client := b.chosen[fieldClient]
	first := b.columns[0]
	if b.isFree(first) && client != nil && client.index == 1 && b.before(1) != nil && first.mostly(isVirtualHost) {
		s := b.spreadOver(first)
		if s.crossed > 0 && !s.splitsObjects() && first.mostly(machineNameForm.Match) &&
			!first.any(siteNameForm.Match) {
			return b.takeHost(first, unknownRole)
		}
		return b.takeHost(first, siteRole) // as in Apache's vhost_combined
	}
	user := b.before(1)
	holdsHosts := func(c *column) bool {
		return c.name == "" && c.mostly(hostNameForm.Match) && 10*c.filled() >= 8*b.rows
	}
	for _, c := range b.free(holdsHosts) {
		if c == user && b.before(2) != nil {
			continue
		}
		if err := b.takeHost(c, b.roleOf(c)); err != nil || !b.isOpen(fieldHost) {
			return err
		}
	}
	return nil
}
