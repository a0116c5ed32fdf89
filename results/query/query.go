// Package query picks numbers out of a result by path, and tests conditions on them.
//
// A path is JSON field names joined by dots. In a list it takes an index, a name, *
// for every item, or filters such as tier=edge,from=Miami.
package query

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
)

// Select returns the numbers at a path: one, unless the path has a * or filters.
func Select(run *results.Run, path string) ([]float64, error) { return new(walker).run(run, path) }

// A walker follows a path through a result.
type walker struct {
	// countFailures takes percentiles from with_failures where there is one. One that
	// falls among the failed requests is infinite.
	countFailures bool
	// failedShare is the highest of those beside the latencies that it has passed.
	failedShare float64
}

func (w *walker) run(run *results.Run, path string) ([]float64, error) {
	values, err := w.walk(reflect.ValueOf(run), strings.Split(path, "."))
	if err != nil {
		return nil, problem.Inputf("%s: %w", path, err)
	}
	return values, nil
}

// source returns the struct to take a key from: the one given, or its with_failures.
func (w *walker) source(v reflect.Value, key string) reflect.Value {
	judged := v.FieldByName("WithFailures")
	if !w.countFailures || !judged.IsValid() || judged.IsNil() {
		return v
	}
	if share := judged.Elem().FieldByName("FailedShare"); share.IsValid() {
		w.failedShare = max(w.failedShare, share.Float())
	}
	if _, err := field(judged.Elem().Type(), key); err != nil {
		return v
	}
	return judged.Elem()
}

func field(t reflect.Type, key string) (index []int, err error) {
	var keys []string
	var indexes [][]int
	for _, f := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" {
			keys = append(keys, name)
			indexes = append(indexes, f.Index)
		}
	}
	i, err := problem.Find("result field", key, keys)
	return indexes[i], err
}

var errNotNumber = errors.New("the path does not end at a number")

func (w *walker) walk(v reflect.Value, path []string) ([]float64, error) {
	switch {
	case v.Type() == reflect.TypeFor[*float64]() && v.IsNil() && w.countFailures:
		return []float64{math.Inf(1)}, nil
	case v.Kind() == reflect.Pointer && v.IsNil():
		return nil, errors.New("this run has no such figure")
	case v.Kind() == reflect.Pointer:
		return w.walk(v.Elem(), path)
	case len(path) == 0 && v.CanConvert(reflect.TypeFor[float64]()):
		return []float64{v.Convert(reflect.TypeFor[float64]()).Float()}, nil
	case len(path) == 0:
	case v.Kind() == reflect.Struct:
		v = w.source(v, path[0])
		index, err := field(v.Type(), path[0])
		if err != nil {
			return nil, err
		}
		return w.walk(v.FieldByIndex(index), path[1:])
	case v.Kind() == reflect.Map:
		if value := v.MapIndex(reflect.ValueOf(path[0])); value.IsValid() {
			return w.walk(value, path[1:])
		}
		return w.walk(reflect.Zero(v.Type().Elem()), path[1:])
	case v.Kind() == reflect.Slice:
		return w.walkList(v, path)
	}
	return nil, errNotNumber
}

func text(item reflect.Value, key string) string {
	if item.Kind() == reflect.Struct {
		if index, err := field(item.Type(), key); err == nil {
			return fmt.Sprint(item.FieldByIndex(index))
		}
	}
	return ""
}

func (w *walker) walkList(list reflect.Value, path []string) (values []float64, err error) {
	var names, sites []string
	for _, item := range list.Seq2() {
		names = append(names, text(item, "name"))
		sites = append(sites, text(item, "site"))
	}
	for _, known := range [][]string{names, sites} {
		if i, length := config.MatchName(known, path); i >= 0 {
			return w.walk(list.Index(i), path[length:])
		}
	}
	if i, err := strconv.Atoi(path[0]); err == nil && i >= 0 && i < list.Len() {
		return w.walk(list.Index(i), path[1:])
	}
	for _, item := range list.Seq2() {
		if path[0] == "*" || passes(item, path[0]) {
			more, err := w.walk(item, path[1:])
			if err != nil {
				return nil, err
			}
			values = append(values, more...)
		}
	}
	if len(values) == 0 {
		err = problem.Unknown("item", path[0], slices.DeleteFunc(names, func(name string) bool { return name == "" }))
	}
	return values, err
}

func passes(item reflect.Value, filters string) bool {
	for filter := range strings.SplitSeq(filters, ",") {
		if key, want, ok := strings.Cut(filter, "="); !ok || !strings.EqualFold(text(item, key), want) {
			return false
		}
	}
	return true
}

// check reports whether a path could lead to a number, before there is a result.
func check(t reflect.Type, path []string) error {
	t = config.Bare(t)
	switch {
	case len(path) == 0 && t.ConvertibleTo(reflect.TypeFor[float64]()):
		return nil
	case len(path) == 0:
	case t.Kind() == reflect.Struct:
		index, err := field(t, path[0])
		if err != nil {
			return err
		}
		return check(t.FieldByIndex(index).Type, path[1:])
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Map:
		err := check(t.Elem(), path[1:])
		if err != nil && len(path) > 2 && check(t.Elem(), path[2:]) == nil &&
			!strings.Contains(err.Error(), "did you mean") {
			return nil // a name with a dot
		}
		return err
	}
	return errNotNumber
}

// Check reports a path that no result can have.
func Check(path string) error { return check(reflect.TypeFor[results.Run](), strings.Split(path, ".")) }
