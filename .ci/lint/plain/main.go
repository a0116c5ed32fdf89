// Command plain is a vet tool that finds statements which hide a step.
package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"
)

var analyzer = &analysis.Analyzer{Name: "plain", Doc: "finds statements that hide a step", Run: run}

func main() { singlechecker.Main(analyzer) }

func run(pass *analysis.Pass) (any, error) {
	for _, file := range pass.Files {
		if ast.IsGenerated(file) {
			continue
		}
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.IfStmt:
				checkInitialiser(pass, node.Init, node.Cond)
			case *ast.SwitchStmt:
				checkSwitch(pass, node)
			case *ast.CompositeLit:
				checkLiteral(pass, node)
			}
		}
	}
	return nil, nil
}

// contains reports whether any node under one of the expressions matches.
func contains(expressions []ast.Expr, matches func(ast.Node) bool) bool {
	return slices.ContainsFunc(expressions, func(e ast.Expr) bool {
		return e != nil && slices.ContainsFunc(slices.Collect(ast.Preorder(e)), matches)
	})
}

func checkInitialiser(pass *analysis.Pass, initialiser ast.Stmt, conditions ...ast.Expr) {
	if initialiser == nil {
		return
	}
	declaration, isAssignment := initialiser.(*ast.AssignStmt)
	isDeclaredThere := func(n ast.Node) bool {
		name, _ := n.(*ast.Ident)
		object := pass.TypesInfo.Uses[name]
		return object != nil && object.Pos() >= initialiser.Pos() && object.Pos() < initialiser.End()
	}
	if !isAssignment || declaration.Tok != token.DEFINE || !contains(conditions, isDeclaredThere) {
		pass.Reportf(initialiser.Pos(), "an initialiser only declares what is tested; give this a line of its own")
	}
}

func checkSwitch(pass *analysis.Pass, s *ast.SwitchStmt) {
	isCall := func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		return ok && pass.TypesInfo.Types[call.Fun].IsValue()
	}
	conditions := []ast.Expr{s.Tag}
	for _, statement := range s.Body.List {
		clause := statement.(*ast.CaseClause)
		conditions = append(conditions, clause.List...)
		if s.Tag == nil && len(clause.Body) == 0 && contains(clause.List, isCall) {
			pass.Reportf(clause.Pos(), "an empty case makes its condition's call look like the work; use if")
		}
	}
	checkInitialiser(pass, s.Init, conditions...)
}

// checkLiteral leaves the rows of a table alone, since their type is written just above.
func checkLiteral(pass *analysis.Pass, literal *ast.CompositeLit) {
	const mostUnnamed = 3
	t := pass.TypesInfo.TypeOf(literal)
	_, isStruct := t.Underlying().(*types.Struct)
	if !isStruct || t == t.Underlying() || len(literal.Elts) <= mostUnnamed {
		return
	}
	if _, named := literal.Elts[0].(*ast.KeyValueExpr); !named {
		pass.Reportf(literal.Pos(), "a literal of more than %d fields names them", mostUnnamed)
	}
}
