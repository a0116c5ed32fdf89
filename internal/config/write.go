package config

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"
)

// writeItem writes a list's item. Of one that inherits, it writes only what differs from
// the parent.
func (u updater) writeItem(item, parent reflect.Value) *yaml.Node {
	if !parent.IsValid() {
		return u.write(item)
	}
	inherited := reflect.New(item.Type()).Elem()
	copyEmbedded(inherited, parent)
	if !isComplete(item) {
		return shortened(u.writeStruct(item, inherited))
	}
	u.inherits = true
	n := u.node(yaml.MappingNode, "", "")
	u.updateStruct(&n, inherited, item)
	return shortened(compactly(n))
}

// shortened writes a mapping that has only a site as the site's name.
func shortened(mapping *yaml.Node) *yaml.Node {
	if slices.Equal(keysIn(mapping), []string{"site"}) {
		return mapping.Content[1]
	}
	return mapping
}

// write returns a new tree for a value.
func (u updater) write(v reflect.Value) *yaml.Node {
	v = reflect.Indirect(v)
	text, isText, err := u.spell(v)
	switch {
	case err != nil:
		n := u.node(yaml.ScalarNode, "!!null", "null")
		u.fault(n, u.path, "%v", err)
		return n
	case isText:
		return u.node(yaml.ScalarNode, "", text)
	case v.Kind() == reflect.String:
		return u.node(yaml.ScalarNode, "!!str", v.String())
	case v.Kind() == reflect.Struct:
		return u.writeStruct(v, reflect.Zero(v.Type()))
	case v.Kind() == reflect.Slice:
		return u.writeList(v, reflect.Value{})
	case v.Kind() == reflect.Map:
		return u.writeMap(v)
	}
	return u.node(yaml.ScalarNode, "", fmt.Sprint(v))
}

// writeStruct leaves out the fields that are empty or as inherited.
func (u updater) writeStruct(v, inherited reflect.Value) *yaml.Node {
	mapping := u.node(yaml.MappingNode, "", "")
	for _, f := range Fields(v.Type()) {
		value, here := v.FieldByIndex(f.Index), u.at(f.Key)
		if !f.writesZero() && (isEmpty(value) || same(value, inherited.FieldByIndex(f.Index))) {
			continue
		}
		entry := here.setter().entry(mapping, f.Key)
		switch {
		case f.Inherits():
			*entry = here.writeList(value, v)
		case f.wordFor(value) != "":
			*entry = here.node(yaml.ScalarNode, "", f.wordFor(value))
		default:
			*entry = here.write(value)
		}
	}
	return compactly(mapping)
}

func (u updater) writeList(v, parent reflect.Value) *yaml.Node {
	list := u.node(yaml.SequenceNode, "", "")
	for i := range v.Len() {
		list.Content = append(list.Content, u.at(strconv.Itoa(i)).writeItem(v.Index(i), parent))
	}
	return compactly(list)
}

func (u updater) writeMap(v reflect.Value) *yaml.Node {
	mapping := u.node(yaml.MappingNode, "", "")
	keys := v.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return cmp.Compare(a.String(), b.String()) })
	for _, key := range keys {
		here := u.at(key.String())
		mapping.Content = append(mapping.Content, here.write(key), here.write(v.MapIndex(key)))
	}
	return compactly(mapping)
}

// compactly puts a list or mapping of single values on one line.
func compactly(n *yaml.Node) *yaml.Node {
	needsLines := func(child *yaml.Node) bool { return child.Kind != yaml.ScalarNode || child.LineComment != "" }
	if !slices.ContainsFunc(n.Content, needsLines) {
		n.Style = yaml.FlowStyle
	}
	return n
}
