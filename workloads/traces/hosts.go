package traces

import (
	"fmt"
	"slices"
	"strings"
)

// A column of host names may be the site that was asked, the client that asked, or the
// machine that wrote the log. Only the first is part of the key, and to mistake it
// changes the hit ratio more than any other error.

// A spread says whether paths were asked for under several hosts.
type spread struct {
	repeats, crossed int // requests for a path that has come before; under another host
	resized          int // of the crossed ones, those that had another size
}

func (b *binder) spreadOver(hosts *column) (s spread) {
	first := map[string]int{}
	size := b.chosen[fieldSize]
	for row, key := range b.chosen[fieldKey].cells {
		if absent(key) || !b.isWhole(row) {
			continue
		}
		earlier, seen := first[string(key)]
		if !seen {
			first[string(key)] = row
			continue
		}
		s.repeats++
		if string(hosts.cells[row]) == string(hosts.cells[earlier]) {
			continue
		}
		s.crossed++
		if size != nil && string(size.cells[row]) != string(size.cells[earlier]) {
			s.resized++
		}
	}
	return s
}

// splitsObjects reports whether the same path under two hosts is mostly of two sizes.
func (s spread) splitsObjects() bool { return 2*s.resized > s.crossed }

type hostRole int

const (
	unknownRole hostRole = iota
	siteRole
	clientRole
	machineRole
)

func (b *binder) needsClient() bool { return b.isOpen(fieldClient) && b.chosen[fieldForwarded] == nil }

// roleOf judges a column of host names that has no telling name of its own.
func (b *binder) roleOf(c *column) hostRole {
	needsClient := b.needsClient()
	s := b.spreadOver(c)
	switch {
	case needsClient && (c.atLeast(0.1, isAddress) || b.find("logname") != nil || b.find("ident") != nil):
		return clientRole
	case c.variety() == 1 || c.atLeast(0.5, siteNameForm.Match):
		return siteRole
	case s.splitsObjects() && c.variety() <= max(b.rows/10, 3):
		return siteRole
	case needsClient && c.variety() > max(b.rows/10, 3):
		return clientRole
	case s.crossed == 0:
		return siteRole // and if not, no path is the worse for it
	case needsClient && c.mostly(hostNameForm.Match):
		return clientRole
	case !c.mostly(hostNameForm.Match) || c.mostly(machineNameForm.Match):
		return machineRole
	}
	return unknownRole
}

func (b *binder) takeHost(c *column, role hostRole) error {
	switch role {
	case siteRole:
		b.chosen[fieldHost] = c
	case clientRole:
		b.chosen[fieldClient] = c
	case unknownRole:
		name := strings.TrimPrefix(c.label(), "column ")
		return ambiguity{fmt.Errorf("%s, as in %q, may be the site that was asked, which is part of the key, "+
			"or the machine that wrote the log; "+
			"settle it with --columns host=%s or --columns host=none (in a scenario, columns)",
			c.label(), shorten(c.example(), 40), name)}
	}
	return nil
}

// chooseHost is for columns that have names.
func (b *binder) chooseHost() error {
	found := b.named(fieldHost, func(c *column) bool { return c.filled() > 0 })
	isDoubtful := func(c *column) bool {
		likeClients := c.mostly(isAddress) && b.needsClient()
		likeMachines := c.mostly(machineNameForm.Match) && !c.any(isVirtualHost) && !c.any(isAddress)
		return c.meaning.doubtful || c.variety() > 1 && (likeClients || likeMachines)
	}
	if b.isOpen(fieldHost) && len(found) > 0 && !isDoubtful(found[0]) {
		b.chosen[fieldHost] = found[0]
	}
	for _, c := range found {
		if !b.isFree(c) || !isDoubtful(c) {
			continue
		}
		role := b.roleOf(c)
		if role != clientRole &&
			(!b.isOpen(fieldHost) || !b.chosen[fieldKey].mostly(isRelativeTarget) || b.isShippers(c)) {
			continue
		}
		if err := b.takeHost(c, role); err != nil {
			return err
		}
	}
	return nil
}

func isRelativeTarget(text []byte) bool {
	return isPath(text) || isRequestLine(text) || !isAbsoluteURL(text) && slices.Contains(text, '/')
}

// isShippers reports whether a column is the host that Logstash adds to every event.
func (b *binder) isShippers(c *column) bool {
	return c.name == "host" && b.byName["@version"] != nil
}
