package traces

import (
	"bytes"
	"errors"
	"fmt"
)

// chooseKey wants a column that repeats but is not constant, and that decides the size.
func (b *binder) chooseKey() error {
	if b.settled[fieldKey] {
		if b.chosen[fieldKey] == nil {
			return errors.New("a trace needs a key")
		}
		return nil
	}
	found := b.named(fieldKey, func(c *column) bool {
		return c.filled() > 0 && (!c.meaning.doubtful || !c.mostly(logFileForm.Match))
	})
	found = prefer(found, func(c *column) bool { return c.variety() > 1 })
	found = prefer(found, func(c *column) bool { return 2*c.filled() > b.rows })
	found = prefer(found, func(c *column) bool {
		return !c.meaning.doubtful || c.mostly(isTarget) || c.variety() < c.filled()
	})
	if sizes := b.named(fieldSize, func(c *column) bool { return c.mostly(isAmount) }); len(sizes) > 0 {
		found = prefer(found, func(c *column) bool { return !b.stability(c, sizes[0]).fails() })
	}
	if b.isHTTP() {
		found = prefer(found, func(c *column) bool {
			return c.mostly(isTarget) || !c.meaning.doubtful && c.variety() < c.filled()
		})
	}
	if len(found) > 0 && b.isCredibleKey(found[0]) {
		if rival := b.rivalOf(found[0]); rival != nil {
			return b.either(fieldKey, []*column{rival, found[0]})
		}
		b.chosen[fieldKey] = found[0]
		return nil
	}
	if err := b.inferKey(); err == nil || len(found) == 0 {
		return err
	}
	return ambiguity{fmt.Errorf("%s may not be the key, since it has %d values in %d rows; "+
		"name the key with --columns key=NAME (in a scenario, columns); %s",
		found[0].label(), found[0].variety(), b.rows, b.inventory())}
}

// isCredibleKey doubts a name such as id or path if it is a row's number, or a constant,
// or an id beside a column of URLs.
func (b *binder) isCredibleKey(c *column) bool {
	const enoughRows = 5
	switch variety := c.variety(); {
	case !c.meaning.doubtful || len(b.columns) == 1:
		return true
	case !c.mostly(isTarget) && len(b.targets()) > 0:
		return false
	case b.rows < enoughRows:
		return true
	case variety == 1:
		return c.mostly(isTarget) && len(b.targets()) <= 1
	default:
		return variety < c.filled() || simplify(c.name) != "id"
	}
}

// rivalOf returns a column of URLs that shows a well-named key to be something else: an id
// for each request, or the page that referred to it.
func (b *binder) rivalOf(key *column) *column {
	const enoughRows = 10
	for _, c := range b.targets() {
		if c == key || b.rows < enoughRows {
			continue
		}
		isSerial := !key.mostly(isTarget) && key.variety() == key.filled() && c.variety() < c.filled()
		isReferrer := key.mostly(isAbsoluteURL) && c.variety() > key.variety() && 2*sharedPaths(key, c) < key.filled()
		if isSerial || isReferrer {
			return c
		}
	}
	return nil
}

// sharedPaths counts the rows in which a URL has the path of another column's target.
func sharedPaths(urls, targets *column) (shared int) {
	for row, target := range targets.cells {
		path := target[max(bytes.IndexByte(target, '/'), 0):]
		if end := bytes.IndexAny(path, "? "); end >= 0 {
			path = path[:end]
		}
		if bytes.Contains(urls.cells[row], path) {
			shared++
		}
	}
	return shared
}

// widenKey takes another column of URLs for the key, if that tells more requests apart. It must be a
// request line, have a key's name, or have the key's paths.
func (b *binder) widenKey() {
	key := b.chosen[fieldKey]
	if b.settled[fieldKey] || !key.mostly(isTarget) {
		return
	}
	widest, most := key, b.distinctTargets(key)
	for _, c := range b.targets() {
		isNamed := c.meaning.rank > 0 && c.meaning.field == fieldKey && !c.mostly(isAbsoluteURL)
		isSame := isNamed || c.mostly(isRequestLine) || 10*sharedPaths(c, key) >= 9*key.filled()
		if distinct := b.distinctTargets(c); isSame && distinct > most {
			widest, most = c, distinct
		}
	}
	if widest == key {
		return
	}
	b.notes = append(b.notes, fmt.Sprintf("the key is from %s, which tells more requests apart than %s does "+
		"(%d against %d in the first lines); for the other, say %s",
		widest.label(), key.label(), most, b.distinctTargets(key), b.flags(fieldKey, []*column{key})))
	b.chosen[fieldKey] = widest
}

// distinctTargets counts the keys that a column would give, with the host and the query where it has none.
func (b *binder) distinctTargets(c *column) int {
	in, r, seen := new(interpreter), new(row), map[string]bool{}
	for i, cell := range c.cells {
		r.fields[fieldKey] = cell
		if isRequestLine(cell) {
			r.splitRequest()
		}
		for _, f := range []field{fieldHost, fieldQuery} {
			if part := b.chosen[f]; part != nil {
				r.fields[f] = part.cells[i]
			}
		}
		seen[string(in.wholeKey(r))] = true
	}
	return len(seen)
}
