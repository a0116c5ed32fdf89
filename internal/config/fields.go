package config

import (
	"encoding"
	"reflect"
	"strings"
	"sync"
	"time"
)

// A Field is a key of a settings struct. Its Index leads through inlined structs.
type Field struct {
	reflect.StructField
	Key string
	// Owner is the struct that declares it.
	Owner reflect.Type
}

var fieldCache sync.Map

// Fields returns a struct's keys, in order.
func Fields(t reflect.Type) []Field {
	if cached, ok := fieldCache.Load(t); ok {
		return cached.([]Field)
	}
	var fields []Field
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		switch f := t.Field(i); f.Tag.Get("yaml") {
		case "":
		case ",inline":
			for _, inner := range Fields(f.Type) {
				inner.Index = append([]int{i}, inner.Index...)
				fields = append(fields, inner)
			}
		default:
			fields = append(fields, Field{f, f.Tag.Get("yaml"), t})
		}
	}
	fieldCache.Store(t, fields)
	return fields
}

// Required reports whether the key must be given.
func (f Field) Required() bool { return f.Tag.Get("required") != "" }

// WordValue is the number of a field that is given as the word in its tag.
const WordValue = -1

// wordFor returns the word that a value of the field is written as, if any.
func (f Field) wordFor(v reflect.Value) string {
	if number := reflect.Indirect(v); number.CanFloat() && number.Float() == WordValue {
		return f.Tag.Get("word")
	}
	return ""
}

// Inherits reports whether the items of the list start off with its parent's values.
func (f Field) Inherits() bool { return f.Tag.Get("inherit") != "" }

// For returns the types that the key goes with, or none if it goes with all.
func (f Field) For() []string { return strings.Fields(f.Tag.Get("for")) }

func keysOf(fields []Field) (keys []string) {
	for _, f := range fields {
		keys = append(keys, f.Key)
	}
	return keys
}

// Bare returns the type that a pointer points to, or else t.
func Bare(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// IsText reports whether values of a type can be written as text of their own, such as 20ms.
func IsText(t reflect.Type) bool {
	return t == reflect.TypeFor[time.Duration]() ||
		reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}
