package reproduce

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/cachescape/cachescape/results/query"
)

// A formula is a Go expression over lists of numbers. A run's name is a function
// from a figure, by short name or quoted path, to its values. Operators work item by
// item, a list of one standing for any length, and comparisons give 1 or 0.
type numbers = []float64

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

var operators = map[token.Token]func(a, b float64) float64{
	token.ADD:  func(a, b float64) float64 { return a + b },
	token.SUB:  func(a, b float64) float64 { return a - b },
	token.MUL:  func(a, b float64) float64 { return a * b },
	token.QUO:  func(a, b float64) float64 { return a / b },
	token.LSS:  func(a, b float64) float64 { return truth(a < b) },
	token.LEQ:  func(a, b float64) float64 { return truth(a <= b) },
	token.GTR:  func(a, b float64) float64 { return truth(a > b) },
	token.LAND: math.Min,
}

var functions = map[string]func(args []numbers) (numbers, error){
	"list":  func(args []numbers) (numbers, error) { return slices.Concat(args...), nil },
	"sum":   func(args []numbers) (numbers, error) { return numbers{floats.Sum(slices.Concat(args...))}, nil },
	"min":   func(args []numbers) (numbers, error) { return numbers{slices.Min(slices.Concat(args...))}, nil },
	"max":   func(args []numbers) (numbers, error) { return numbers{slices.Max(slices.Concat(args...))}, nil },
	"lower": func(args []numbers) (numbers, error) { return combine(math.Min, args...) },
	"upper": func(args []numbers) (numbers, error) { return combine(math.Max, args...) },
	"gap": func(args []numbers) (numbers, error) {
		return combine(func(a, b float64) float64 { return math.Abs(a - b) }, args...)
	},
	"falling": func(args []numbers) (numbers, error) {
		all := slices.Concat(args...)
		return combine(operators[token.GTR], all[:len(all)-1], all[1:])
	},
	"nth": func(args []numbers) (numbers, error) {
		if len(args) != 2 || args[1][0] < 1 || int(args[1][0]) > len(args[0]) {
			return nil, fmt.Errorf("nth takes a list and a place in it, from 1")
		}
		return numbers{args[0][int(args[1][0])-1]}, nil
	},
	"rising": func(args []numbers) (numbers, error) {
		all := slices.Concat(args...)
		return combine(operators[token.LSS], all[:len(all)-1], all[1:])
	},
	"crossing": crossing,
	"at":       stepAt,
}

func combine(op func(a, b float64) float64, args ...numbers) (numbers, error) {
	out := args[0]
	for _, next := range args[1:] {
		if len(out) != len(next) && min(len(out), len(next)) != 1 {
			return nil, fmt.Errorf("lists of %d and %d numbers do not match", len(out), len(next))
		}
		joined := make(numbers, max(len(out), len(next)))
		for i := range joined {
			joined[i] = op(out[i%len(out)], next[i%len(next)])
		}
		out = joined
	}
	return out, nil
}

var errOutOfRange = errors.New("the curve does not reach that far")

// crossing(xs, ys, target) is the x at which a curve first reaches the target,
// interpolated in log x.
func crossing(args []numbers) (numbers, error) {
	if len(args) != 3 || len(args[0]) != len(args[1]) {
		return nil, fmt.Errorf("crossing takes as many xs as ys, and a target")
	}
	xs, ys, target := args[0], args[1], args[2][0]
	for i := 1; i < len(xs); i++ {
		if along := (target - ys[i-1]) / (ys[i] - ys[i-1]); along >= 0 && along <= 1 {
			return numbers{xs[i-1] * math.Pow(xs[i]/xs[i-1], along)}, nil
		}
	}
	return nil, errOutOfRange
}

// at(xs, ys, x) is the y of a step function: that of the last point at or before x.
func stepAt(args []numbers) (numbers, error) {
	if len(args) != 3 || len(args[0]) != len(args[1]) {
		return nil, fmt.Errorf("at takes as many xs as ys, and an x")
	}
	after, _ := slices.BinarySearch(args[0], math.Nextafter(args[2][0], math.Inf(1)))
	if after == 0 {
		return nil, errOutOfRange
	}
	return numbers{args[1][after-1]}, nil
}

func (p *paper) evaluate(formula string) (numbers, error) {
	tree, err := parser.ParseExpr(formula)
	if err != nil {
		return nil, err
	}
	return p.value(tree)
}

func (p *paper) values(trees ...ast.Expr) (all []numbers, err error) {
	all = make([]numbers, len(trees))
	for i := 0; err == nil && i < len(trees); i++ {
		all[i], err = p.value(trees[i])
	}
	return all, err
}

func (p *paper) value(tree ast.Expr) (numbers, error) {
	switch e := tree.(type) {
	case *ast.ParenExpr:
		return p.value(e.X)
	case *ast.BasicLit:
		number, err := strconv.ParseFloat(e.Value, 64)
		return numbers{number}, err
	case *ast.BinaryExpr:
		if sides, err := p.values(e.X, e.Y); err != nil {
			return nil, err
		} else if op := operators[e.Op]; op != nil {
			return combine(op, sides...)
		}
	case *ast.CallExpr:
		name := fmt.Sprint(e.Fun)
		if runs := p.runs[name]; runs != nil && len(e.Args) == 1 {
			return p.figure(runs, e.Args[0])
		}
		if slices.Contains(bounding, name) && slices.ContainsFunc(e.Args, p.isConstant) {
			return nil, fmt.Errorf("%s of a constant could clamp a value into its tolerance", name)
		}
		if args, err := p.values(e.Args...); err != nil {
			return nil, err
		} else if function := functions[name]; function != nil && len(args) > 0 {
			return function(args)
		}
	}
	return nil, fmt.Errorf("the formula has no meaning at character %d", tree.Pos())
}

// bounding are the functions that choose among their arguments.
var bounding = []string{"min", "max", "lower", "upper"}

// isConstant reports whether an expression names no run.
func (p *paper) isConstant(tree ast.Expr) bool {
	for node := range ast.Preorder(tree) {
		if name, ok := node.(*ast.Ident); ok && p.runs[name.Name] != nil {
			return false
		}
	}
	return true
}

func (p *paper) figure(runs []*run, name ast.Expr) (all numbers, err error) {
	path := p.Figures[fmt.Sprint(name)]
	if quoted, ok := name.(*ast.BasicLit); ok {
		path, _ = strconv.Unquote(quoted.Value)
	}
	for _, r := range runs {
		values, err := query.Select(&r.result, path)
		if err != nil {
			return nil, err
		}
		all = append(all, values...)
	}
	return all, nil
}
