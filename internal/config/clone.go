package config

import "reflect"

// Clone returns a copy of settings in which a change to one value changes no other. Only
// a map that was shared stays so, since many heirs of a large one would fill the memory.
func Clone[T any](settings *T) *T {
	clone := *settings
	unshare(reflect.ValueOf(&clone).Elem(), map[uintptr]reflect.Value{})
	return &clone
}

// unshare replaces all that v refers to by copies. Maps holds those already made.
func unshare(v reflect.Value, maps map[uintptr]reflect.Value) {
	if !v.CanSet() || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i), maps)
		}
	case reflect.Pointer:
		v.Set(copyOf(v.Elem(), maps).Addr())
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			unshare(v.Index(i), maps)
		}
	case reflect.Map:
		own, made := maps[v.Pointer()]
		if !made {
			own = reflect.MakeMapWithSize(v.Type(), v.Len())
			for key, value := range v.Seq2() {
				own.SetMapIndex(key, copyOf(value, maps))
			}
			maps[v.Pointer()] = own
		}
		v.Set(own)
	}
}

func copyOf(v reflect.Value, maps map[uintptr]reflect.Value) reflect.Value {
	own := reflect.New(v.Type()).Elem()
	own.Set(v)
	unshare(own, maps)
	return own
}
