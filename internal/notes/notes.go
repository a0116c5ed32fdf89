// Package notes holds warnings in the form that programs read: each has a code, and the
// change that cures it if there is one. No code looks at a warning's text.
package notes

import (
	"fmt"
	"slices"
	"strings"
)

// A Note is a warning.
type Note struct {
	// Code says what kind of warning it is. docs/results.md lists them.
	Code string `json:"code"`
	Text string `json:"text"`
	// Fix cures it. It is one PATH=VALUE for --set, or else flags as they are typed.
	Fix string `json:"fix,omitempty"`
	// About tells notes of one code apart. It is a tier, an event or a lifetime, for example.
	About string `json:"about,omitempty"`
}

// New returns a note that has no fix.
func New(code, about, format string, args ...any) Note {
	return Note{Code: code, About: about, Text: fmt.Sprintf(format, args...)}
}

// All gives some texts one code.
func All(code string, texts []string) (all []Note) {
	for _, text := range texts {
		all = append(all, Note{Code: code, Text: text})
	}
	return all
}

const setFlag = "--set "

// WithChanges adds the changes that cure a note, as its fix and at the end of its text. Each
// is a PATH=VALUE with no space in it.
func WithChanges(n Note, changes ...string) Note {
	if len(changes) == 0 {
		return n
	}
	n = WithFlags(n, setFlag+strings.Join(changes, " "+setFlag))
	if len(changes) == 1 {
		n.Fix = changes[0]
	}
	return n
}

// WithFlags is [WithChanges] for a command's own flags.
func WithFlags(n Note, flags string) Note {
	n.Fix = flags
	n.Text += "; try " + flags
	return n
}

// Changes returns those of a note's fix, or none if that is not a change to the scenario.
func Changes(n Note) []string {
	if list, isList := strings.CutPrefix(n.Fix, setFlag); isList {
		return strings.Split(list, " "+setFlag)
	}
	if n.Fix == "" || strings.HasPrefix(n.Fix, "-") {
		return nil
	}
	return []string{n.Fix}
}

// Prefixed returns copies whose texts say where they come from.
func Prefixed(prefix string, all []Note) []Note {
	all = slices.Clone(all)
	for i := range all {
		all[i].Text = prefix + all[i].Text
	}
	return all
}

// Texts returns a list that is never nil, since JSON has one even if it is empty.
func Texts(all []Note) []string {
	texts := []string{}
	for _, n := range all {
		texts = append(texts, n.Text)
	}
	return texts
}

// HasCode reports whether any note has one of the codes.
func HasCode(all []Note, codes ...string) bool {
	return slices.ContainsFunc(all, func(n Note) bool { return slices.Contains(codes, n.Code) })
}

// HasLike reports whether any note says the same as one, though its figures may differ.
func HasLike(all []Note, one Note) bool {
	return slices.ContainsFunc(all, func(n Note) bool { return n.Code == one.Code && n.About == one.About })
}

// Unlike returns the notes of a run that say something which the known ones do not.
func Unlike(known, ofRun []Note) []Note {
	return slices.DeleteFunc(slices.Clone(ofRun), func(n Note) bool { return HasLike(known, n) })
}

// A List is the warnings of a command's JSON, as texts and as notes.
type List struct {
	Warnings []string `json:"warnings"`
	Notes    []Note   `json:"notes"`
}

// ListOf returns a list whose two parts are not nil.
func ListOf(all ...Note) List { return List{Warnings: Texts(all), Notes: append([]Note{}, all...)} }

// Warn adds to the end of the list.
func (l *List) Warn(more ...Note) { *l = ListOf(slices.Concat(l.Notes, more)...) }

// OfOldTexts returns the notes of a file that was saved before warnings had codes. Such a
// warning is the same in every run up to its first colon.
func OfOldTexts(texts []string) []Note {
	all := []Note{}
	for _, text := range texts {
		about, _, _ := strings.Cut(text, ":")
		all = append(all, Note{Code: Uncoded, Text: text, About: about})
	}
	return all
}
