package traces

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
)

// A binder decides which column holds each field. The user's word comes first, then a
// vendor's documentation, then names that the values bear out, and last the values alone.
type binder struct {
	*sheet
	*detector
	vendor     *vendor
	chosen     [fieldCount]*column
	settled    [fieldCount]bool   // by the user or the vendor, perhaps as no column
	byWord     map[string]*column // for a vendor without names, by the words of its columns
	formulas   []boundFormula
	operands   []*column // of those
	laterWords []*column // of fields that run over several
	notes      []string
	onlyGiven  bool // whether no column is to be used but the user's
}

// An ambiguity is a file that is a trace, but can be read in more ways than one.
type ambiguity struct{ error }

var errNoKey = errors.New("no column is named as the key, and none is clearly it")

func (d *detector) newBinder(s *sheet) *binder { return &binder{sheet: s, detector: d} }

// bindNamed is for columns that have names.
func (d *detector) bindNamed(s *sheet) (*binding, error) {
	b := d.newBinder(s)
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	b.takeNamedVendor()
	b.chooseByName(fieldStatus, func(c *column) bool { return c.mostly(isStatus) })
	b.chooseMethod()
	if err := b.chooseKey(); err != nil {
		return nil, err
	}
	b.chooseSizes()
	b.inferMissingStatus()
	b.chooseTime()
	b.chooseClient()
	if err := b.chooseHost(); err != nil {
		return nil, err
	}
	b.chooseRest()
	if err := b.checkSize(); err != nil {
		return nil, err
	}
	return b.binding(), nil
}

func (b *binder) settle(f field, c *column) {
	if !b.settled[f] {
		b.chosen[f], b.settled[f] = c, true
	}
}

func (b *binder) isOpen(f field) bool { return !b.settled[f] && b.chosen[f] == nil }

func (b *binder) isFree(c *column) bool {
	return !slices.Contains(b.chosen[:], c) && !slices.Contains(b.operands, c) && !slices.Contains(b.laterWords, c)
}

// free returns the columns without a meaning yet that pass a test.
func (b *binder) free(test func(*column) bool) []*column {
	return slices.DeleteFunc(slices.Clone(b.columns), func(c *column) bool { return !b.isFree(c) || !test(c) })
}

// takeUsers applies --columns. A size or a client that the user names has no stand-ins.
func (b *binder) takeUsers() error {
	for _, name := range slices.Sorted(maps.Keys(b.Columns)) {
		f, _ := fieldNamed(name)
		given := strings.TrimSpace(b.Columns[name])
		if holdsDurations(f) {
			given, _ = withoutUnit(given)
		}
		c := b.find(given)
		if c == nil && !strings.EqualFold(given, "none") {
			return fmt.Errorf("there is no column %s for the %s; %s", problem.Quote(given), name, b.inventory())
		}
		b.settle(f, c)
	}
	for main, others := range map[field][]field{
		fieldSize: {fieldLength, fieldObjectSize}, fieldClient: {fieldForwarded},
	} {
		for _, f := range others {
			if b.settled[main] {
				b.settle(f, nil)
			}
		}
	}
	return nil
}

// find returns the column with a number, a name, or a dotted name that ends so.
func (b *binder) find(given string) *column {
	if number, err := strconv.Atoi(given); err == nil && b.numbered {
		if number < 1 || number > len(b.columns) {
			return nil
		}
		return b.columns[number-1]
	}
	if exact := b.byName[given]; exact != nil && given != "" {
		return exact
	}
	var best *column
	shallowest := 0
	for _, c := range b.columns {
		depth := slices.Index(endings(c.name), simplify(given))
		if c.name != "" && depth >= 0 && (best == nil || depth < shallowest) {
			best, shallowest = c, depth
		}
	}
	return best
}

// inventory lists the columns for a message.
func (b *binder) inventory() string {
	const most = 24
	var parts []string
	for _, c := range b.columns[:min(len(b.columns), most)] {
		if c.name != "" {
			parts = append(parts, c.name)
		} else if example := c.example(); example != nil {
			parts = append(parts, fmt.Sprintf("%d %s", c.index+1, problem.Quote(shorten(example, 24))))
		}
	}
	if len(b.columns) > most {
		parts = append(parts, "and more")
	}
	return "the columns are " + strings.Join(parts, ", ")
}

// either refuses to choose between columns.
func (b *binder) either(f field, rivals []*column) error {
	return ambiguity{fmt.Errorf("the %s may be %s; settle it with %s, or with --log-format "+
		"(in a scenario, columns or log_format)", fieldNames[f], describe(rivals), b.flags(f, rivals))}
}

// maxRivals is how many columns a message offers.
const maxRivals = 4

func describe(rivals []*column) string {
	var described []string
	for _, c := range rivals[:min(len(rivals), maxRivals)] {
		described = append(described, fmt.Sprintf("%s (%s)", c.label(), problem.Quote(shorten(c.example(), 40))))
	}
	return strings.Join(described, " or ")
}

// flags returns the flag that would give a field each of some columns.
func (b *binder) flags(f field, rivals []*column) string {
	var all []string
	for _, c := range rivals[:min(len(rivals), maxRivals)] {
		given := cmp.Or(c.name, strconv.Itoa(c.index+1))
		if b.numbered && (b.find(given) != c || !plainName.MatchString(given)) {
			given = strconv.Itoa(c.index + 1)
		}
		flag := fmt.Sprintf("--columns %s=%s", fieldNames[f], given)
		if f == fieldKey && b.unheadedTable {
			flag = "--format access " + flag // or a numbered key would leave the other columns unused
		}
		all = append(all, flag)
	}
	return strings.Join(all, " or ")
}

// plainName needs no quotes in a shell, and has nothing that --columns takes apart.
var plainName = regexp.MustCompile(`^[\w.@%-]+$`)

// named returns the free columns whose names suggest a field, best first. With a sample,
// they must also pass a test.
func (b *binder) named(f field, test func(*column) bool) []*column {
	found := b.free(func(c *column) bool {
		return c.meaning.rank > 0 && c.meaning.field == f && (b.rows == 0 && !c.meaning.doubtful || test(c))
	})
	slices.SortStableFunc(found, func(x, y *column) int { return x.meaning.rank - y.meaning.rank })
	return found
}

func (b *binder) chooseByName(f field, test func(*column) bool) {
	if found := b.named(f, test); b.isOpen(f) && len(found) > 0 {
		b.chosen[f] = found[0]
	}
}

// prefer narrows a list to those that pass a test, unless none does.
func prefer(columns []*column, test func(*column) bool) []*column {
	if passing := slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !test(c) }); len(passing) > 0 {
		return passing
	}
	return columns
}

func (b *binder) isHTTP() bool {
	key, method := b.chosen[fieldKey], b.chosen[fieldMethod]
	return b.chosen[fieldStatus] != nil || key != nil && key.mostly(isTarget) ||
		method != nil && method.mostly(isHTTPMethod)
}

// statusAt returns 200 where the file has no statuses, and 0 for a method other than GET.
func (b *binder) statusAt(row int) uint64 {
	for _, c := range []*column{b.chosen[fieldMethod], b.chosen[fieldKey]} {
		if c == nil {
			continue
		}
		if method, _, _ := cutAt(c.cells[row], ' '); string(method) != "GET" && isHTTPMethod(method) {
			return 0
		}
	}
	if b.chosen[fieldStatus] == nil {
		return 200
	}
	status, _ := parseStatus(b.chosen[fieldStatus].cells[row])
	return status
}

func (b *binder) isWhole(row int) bool { return b.statusAt(row) == 200 }

func (b *binder) chooseMethod() {
	b.chooseByName(fieldMethod, func(c *column) bool {
		return c.atLeast(0.5, isOperation) || !c.meaning.doubtful && c.any(isHTTPMethod) ||
			simplify(c.name) == "csmethod"
	})
	if !b.isOpen(fieldMethod) {
		return
	}
	if found := b.methods(); len(found) == 1 {
		b.chosen[fieldMethod] = found[0]
		return
	}
	isOperation := func(c *column) bool { return c.variety() > 1 && strings.HasPrefix(simplify(c.name), "op") }
	for _, c := range b.named(fieldMethod, isOperation) {
		b.notes = append(b.notes,
			fmt.Sprintf("the operations in %s are not known ones, so every row counts as a read", c.label()))
	}
}

func (b *binder) chooseSizes() {
	amounts := func(c *column) bool { return c.atLeast(0.5, isAmount) }
	if sizes := b.named(fieldSize, amounts); b.isOpen(fieldSize) && len(sizes) > 0 {
		sizes = prefer(sizes, func(c *column) bool { return c.variety() > 1 })
		sizes = prefer(sizes, func(c *column) bool { return !b.stability(b.chosen[fieldKey], c).fails() })
		b.chosen[fieldSize] = sizes[0]
	}
	for _, f := range []field{fieldLength, fieldObjectSize} {
		b.chooseByName(f, func(c *column) bool { return amounts(c) || c.filled() == 0 })
	}
}

func (b *binder) chooseClient() {
	found := b.named(fieldClient, func(c *column) bool { return c.filled() > 0 && !c.mostly(userAgentForm.Match) })
	found = prefer(found, func(c *column) bool { return 2*c.filled() > b.rows })
	if len(found) > 0 && !strings.HasPrefix(simplify(found[0].name), "client") {
		found = prefer(found, func(c *column) bool { return c.mostly(isAddress) })
	}
	if b.isOpen(fieldClient) && len(found) > 0 {
		b.chosen[fieldClient] = found[0]
	}
	b.chooseByName(fieldForwarded, func(c *column) bool {
		return b.rows > 0 && b.standsBehind(c, b.chosen[fieldClient])
	})
	if b.needsClient() && b.isHTTP() {
		if addresses := b.addresses(); len(addresses) > 0 {
			b.chosen[fieldClient] = addresses[0]
		}
	}
}

// standsBehind reports whether a column has the real clients, where another has their proxy.
func (b *binder) standsBehind(c, proxy *column) bool {
	if !c.atLeast(0.9, isAddress) { // where lines have different widths, a column may be several things
		return false
	}
	return proxy == nil || !proxy.any(isPublicAddress) && c.any(isPublicAddress) ||
		c.distinct(firstAddress) > proxy.distinct(firstAddress)
}

func (b *binder) chooseRest() {
	notURL := func(c *column) bool { return !c.mostly(isTarget) }
	b.chooseByName(fieldVariant, notURL)
	b.chooseByName(fieldUploaded, func(c *column) bool {
		return c.filled() == 0 || c.mostly(isDated) || c.mostly(isAmount)
	})
	b.chooseByName(fieldRepeats, func(c *column) bool { return c.mostly(isAmount) })
	b.chooseByName(fieldClass, notURL)
	b.chooseByName(fieldTier, notURL)
	b.chooseByName(fieldNode, func(*column) bool { return b.chosen[fieldTier] != nil })
	if b.chosen[fieldNode] == nil || b.byName["outcome"] == nil && b.Tier == "" && !b.settled[fieldTier] {
		b.chosen[fieldTier], b.chosen[fieldNode] = nil, nil // not a run's own log
	}
}

// chooseOptional looks for the fields that any kind of log may have besides its own.
func (b *binder) chooseOptional() {
	if b.vendor != nil {
		b.chooseFormulas()
	}
	b.chooseByName(fieldQuery, func(c *column) bool {
		return b.chosen[fieldKey].mostly(isTarget) &&
			(!c.meaning.doubtful || c.filled() == 0 || c.atLeast(0.5, queryForm.Match)) || !c.meaning.doubtful
	})
	b.chooseSent()
	b.chooseByName(fieldSite, func(c *column) bool { return !c.mostly(isTarget) })
	b.chooseCaching()
	if !b.onlyGiven {
		b.chooseObserved()
	}
	b.chooseLookalikes()
	b.widenKey()
}

// binding completes and records the choices, and notes a column of statuses that was passed over.
func (b *binder) binding() *binding {
	b.bindTimes()
	unused := b.statuses()
	b.chooseOptional()
	out := &binding{notes: b.notes, settled: b.settled, spans: b.spans(), unused: b.unused(), notation: b.notation()}
	for f, c := range b.chosen {
		if c == nil {
			continue
		}
		if b.Observe || !isObserved(field(f)) { // what is not read need not be cut out
			out.columns = append(out.columns, boundColumn{field(f), c.index})
		}
		out.labels[f] = c.label()
		out.units[f] = b.unitOf(field(f))
	}
	out.labelSpans()
	if c := b.chosen[fieldResponseTime]; c != nil {
		unit, guessed := b.responseTimeUnit(c)
		out.units[fieldResponseTime] = durationUnits[unit]
		if guessed && b.Observe {
			out.guessedUnit = unit
		}
	}
	if c := b.chosen[fieldCacheStatus]; c != nil {
		leavesFalseOut := b.vendor != nil && b.vendor.name == "google-cloud" // even if the sample has no hit
		out.countsHits = c.countsHits()
		out.marksOnlyHits = leavesFalseOut || c.atLeast(1, isTrue) || out.countsHits
	}
	b.recordFormulas(out)
	if b.vendor != nil {
		out.vendor = b.vendor.name
		out.units[fieldTime] = cmp.Or(b.vendor.timeUnit, out.units[fieldTime])
	}
	if b.isOpen(fieldStatus) && len(unused) > 0 {
		out.notes = append(out.notes,
			fmt.Sprintf("%s looks like an HTTP status and is not used, so errors count as requests; "+
				"if it is one, say %s", unused[0].label(), b.flags(fieldStatus, unused[:1])))
	}
	out.requestLine = b.chosen[fieldKey].atLeast(0.3, isRequestLine)
	return out
}
