package traces

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// A vendor is a product's log, or a published trace, as its documentation describes it.
//
// One whose columns have names is known by any of its markers. Its columns are written
// FIELD=NAME, with further names, second best, after commas.
//
// Any other is known by its signature, which most lines match. Its columns are the fields
// in order, with a dash for any that is not used, and a comma between two that share one.
type vendor struct {
	name, summary string
	aliases       []string
	columns       string
	timeUnit      float64 // in nanoseconds, where a number's magnitude cannot tell
	tookUnit      string  // of its response time
	formulas      []formula

	markers string

	signature *regexp.Regexp
	separator byte              // 0 if the columns are words round a request or a method
	fits      func(*sheet) bool // if set, the values must pass too
	width     int               // if set, any further separators are part of the key
}

var monthForm = regexp.MustCompile(`^(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}$`)

// sizeFollowsKey checks a table that starts with a time: the time rises, the key is not
// constant, and the size is the object's. Many tables of numbers have that shape by chance.
func sizeFollowsKey(key, size int) func(*sheet) bool {
	return func(s *sheet) bool {
		b := &binder{sheet: s}
		keys, sizes := s.columns[key], s.columns[size]
		positive := func(cell []byte) bool { return numberIn(cell) > 0 }
		statuses := sizes.mostly(isStatus) && sizes.atLeast(0.5, isSuccess) && len(s.columns) > size+1
		if s.hasMethods() && len(b.statuses()) > 0 {
			return false // an access log
		}
		if sizes.isNumbering() && !keys.isNumbering() && keys.mostly(isInteger) && keys.variety() <= sizes.variety() {
			return false // the two are the other way round
		}
		return progresses(s.columns[0].numbers()) &&
			(keys.variety() > 1 || s.rows < 3 || sizes.variety() == 1 && len(s.columns) == size+1) &&
			sizes.atLeast(0.5, positive) && !b.stability(keys, sizes).fails() && !statuses &&
			!keys.mostly(isAddress) && !keys.mostly(monthForm.Match)
	}
}

func (s *sheet) hasMethods() bool {
	return slices.ContainsFunc(s.columns, func(c *column) bool {
		return c.mostly(func(cell []byte) bool { return isHTTPMethod(bytes.Trim(cell, `"`)) })
	})
}

// numbersItsRequests checks that the third column is unused, and the last is too or counts the lines.
func numbersItsRequests(s *sheet) bool {
	numbers := s.columns[3].numbers()
	isUnused := func(c *column) bool { return c.variety() == 1 && numberIn(c.example()) == 0 }
	counts := slices.IsSorted(numbers) && 2*s.columns[3].variety() > s.rows
	return isUnused(s.columns[2]) && (counts || isUnused(s.columns[3]))
}

// takeNamedVendor applies the first vendor that has a marker among the columns.
func (b *binder) takeNamedVendor() {
	for _, v := range vendors {
		marked := slices.ContainsFunc(strings.Fields(v.markers), func(marker string) bool {
			return b.find(marker) != nil
		})
		if !marked {
			continue
		}
		b.vendor = v
		for f, names := range v.namedColumns {
			for _, name := range names {
				c := b.find(name)
				usable := c != nil && b.isFree(c) && (c.filled() > 0 || name == names[len(names)-1])
				if name == "none" || usable {
					b.settle(f, c)
				}
			}
		}
		return
	}
}

// fieldOf returns the field for which a vendor with names documents a column.
func (v *vendor) fieldOf(name string) (field, bool) {
	all := endings(name)
	for f, names := range v.namedColumns {
		if slices.ContainsFunc(names, func(known string) bool { return slices.Contains(all, simplify(known)) }) {
			return f, true
		}
	}
	return 0, false
}

// givesUnitOf reports whether a column of response times is the vendor's own. Users name
// Fastly's fields, so one with fractions is not in the microseconds of its examples.
func (v *vendor) givesUnitOf(c *column) bool {
	if v.markers == "" {
		return v.tookUnit != ""
	}
	f, documented := v.fieldOf(c.name)
	return documented && f == fieldResponseTime && (v.tookUnit != "us" || c.mostly(isInteger))
}

// namedColumns yields each field of a vendor with names, and those names.
func (v *vendor) namedColumns(yield func(field, []string) bool) {
	for entry := range strings.FieldsSeq(v.columns) {
		name, names, _ := strings.Cut(entry, "=")
		if f, _ := fieldNamed(name); !yield(f, strings.Split(names, ",")) {
			return
		}
	}
}

// bindVendor is for a vendor without names, whose first column is the sheet's at an index.
func (d *detector) bindVendor(s *sheet, v *vendor, first int) (*binding, error) {
	b := d.newBinder(s)
	b.vendor = v
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	if b.settled[fieldKey] && v.separator != 0 { // the user's key is the whole of it
		b.settle(fieldHost, nil)
		b.settle(fieldVolume, nil)
		b.settle(fieldBlocks, nil)
	}
	b.byWord = map[string]*column{}
	for i, words := range strings.Fields(v.columns) { // a field's last column is its best
		for word := range strings.SplitSeq(words, ",") {
			if first+i >= 0 && first+i < len(s.columns) {
				b.byWord[word] = s.columns[first+i]
			}
		}
	}
	for word, c := range b.byWord {
		if f, used := fieldNamed(word); used {
			b.settle(f, c)
		}
	}
	if b.chosen[fieldKey] == nil {
		return nil, errNoKey
	}
	if v.separator == 0 {
		if err := b.inferTime(); err != nil {
			return nil, err
		}
	}
	return b.binding(), nil
}
