package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/config"
)

// changesOf returns the settings in which B differs from A.
func changesOf(c *experiment.Comparison) []config.Change {
	a, errA := config.Parse("A", []byte(c.A.Source))
	b, errB := config.Parse("B", []byte(c.B.Source))
	if errA != nil || errB != nil {
		return nil
	}
	return slices.DeleteFunc(config.Diff(a, b), func(change config.Change) bool {
		return len(change.Path) == 0 ||
			slices.Contains([]string{"name", "description", "version", "lesson", "sweep"}, change.Path[0])
	})
}

// ChangesTable has a row for each setting that differs, or is nil if none does.
func ChangesTable(c *experiment.Comparison) *Table {
	t := newTable("<setting", "<A", "<B")
	for _, change := range changesOf(c) {
		t.add(SettingName(change.Path...), cmp.Or(change.From, "not set"), cmp.Or(change.To, "not set"))
	}
	if len(t.Rows) == 0 {
		return nil
	}
	return t
}

// ComparisonTitle says what B changes.
func ComparisonTitle(c *experiment.Comparison) string {
	const maxChanges = 3
	changes := changesOf(c)
	var phrases []string
	for _, change := range changes {
		phrases = append(phrases, changePhrase(change))
	}
	nameA, _, _ := strings.Cut(c.A.Name, " with ")
	nameB, _, _ := strings.Cut(c.B.Name, " with ")
	switch {
	case len(changes) > 0 && len(changes) <= maxChanges:
		return Capital(strings.Join(phrases, "; "))
	case nameA != nameB || len(changes) == 0:
		return nameB + " against " + nameA
	}
	return fmt.Sprintf("%s, and %d more changes", Capital(strings.Join(phrases[:2], "; ")), len(changes)-2)
}

func changePhrase(change config.Change) string {
	const maxValue = 24
	name := SettingName(change.Path...)
	isShort := func(value string) bool { return len(value) <= maxValue && !strings.ContainsAny(value, "{[") }
	switch {
	case change.To == "" && isShort(change.From):
		return "default " + name + " in place of " + change.From
	case change.To == "" || change.To == "none":
		return "without " + name
	case !isShort(change.To) && (change.From == "" || change.From == "none"):
		return "with " + name
	case !isShort(change.To):
		return name + " changed"
	case change.From == "" || !isShort(change.From):
		return name + " set to " + change.To
	}
	return fmt.Sprintf("%s %s in place of %s", name, change.To, change.From)
}

// ComparisonVerdict says on which of the figures that users feel B is better, and on which worse.
func ComparisonVerdict(c *experiment.Comparison) Verdict {
	names := map[Tone][]string{}
	var unjudged []string
	isNoisy := false
	for _, f := range c.Figures {
		if f.Name == "failed_share" || slices.Contains(headlineFigures, f.Name) {
			tone := ToneOf(f.Name, f.Verdict)
			names[tone] = append(names[tone], FigureName(f.Name))
			isNoisy = isNoisy || f.Verdict == "within noise"
			if f.Verdict == experiment.NotComparable {
				unjudged = append(unjudged, f.Name)
			}
		}
	}
	better, worse := List(names[Good]), List(names[Bad])
	v := Verdict{Tone: Neutral, Sentences: ComparisonFindings(c)}
	switch {
	case better != "" && worse != "":
		v.Headline = fmt.Sprintf("B is better on %s, but worse on %s.", better, worse)
	case better != "" && len(unjudged) > 0 && !slices.Contains(names[Good], FigureName("failed_share")):
		v.Tone, v.Headline = Bad, "Too many requests fail to tell which is better."
	case better != "":
		v.Tone, v.Headline = Good, "B is better on "+better+"."
	case worse != "":
		v.Tone, v.Headline = Bad, "B is worse on "+worse+"."
	case len(unjudged) > 0:
		v.Tone, v.Headline = Bad, "Too many requests fail to tell which is better."
	default:
		figures := strings.Replace(List(names[Neutral]), " and ", " or ", 1)
		v.Headline = yesNo(isNoisy, "These runs cannot tell A from B in ", "These runs show no difference in ") +
			figures + "."
	}
	for i, side := range []experiment.Side{c.A, c.B} {
		if !side.Holds {
			v.Sentences = append(v.Sentences, fmt.Sprintf("%c fails one of its conditions.", 'A'+i))
		}
	}
	if !c.B.Holds {
		v.Tone = Bad
	}
	return v
}
