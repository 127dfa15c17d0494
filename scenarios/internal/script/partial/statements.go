package partial

import (
	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// A loop has the conditions under which it was left, and its turn cut short.
type loop struct{ broken, continued condition }

// statements leaves as the running condition that under which control passes the last one.
func (e *Evaluator) statements(f *frame, list []syntax.Stmt) {
	for _, s := range list {
		if e.running == never {
			return
		}
		e.statement(f, s)
	}
}

func (e *Evaluator) statement(f *frame, s syntax.Stmt) {
	switch s := s.(type) {
	case *syntax.ExprStmt:
		e.expression(f, s.X)
	case *syntax.AssignStmt:
		e.assign(f, s.LHS, e.expression(f, s.RHS))
	case *syntax.DefStmt:
		e.assign(f, s.Name, e.define(f, s.Function.(*resolve.Function)))
	case *syntax.ReturnStmt:
		result := none
		if s.Result != nil {
			result = e.expression(f, s.Result)
		}
		f.result = e.choose(e.running, result, f.result)
		e.running = never
	case *syntax.BranchStmt:
		e.step(branchSteps)
		switch s.Token {
		case syntax.BREAK:
			e.divert(&f.loop.broken)
		case syntax.CONTINUE:
			e.divert(&f.loop.continued)
		}
	case *syntax.IfStmt:
		e.branch(f, s)
	case *syntax.ForStmt:
		e.inLoop(f, func() { e.forLoop(f, s) })
	case *syntax.WhileStmt:
		e.inLoop(f, func() { e.whileLoop(f, s) })
	}
}

// divert ends the running condition here, and adds it to one that goes on elsewhere.
func (e *Evaluator) divert(to *condition) {
	*to = e.Or(*to, e.running)
	e.running = never
}

func (e *Evaluator) branch(f *frame, s *syntax.IfStmt) {
	holds := e.test(f, s.Cond)
	otherwise := e.Diff(e.running, holds)
	e.running = e.And(e.running, holds)
	e.statements(f, s.True)
	passed := e.running
	e.running = otherwise
	e.statements(f, s.False)
	e.running = e.Or(e.running, passed)
}

func (e *Evaluator) forLoop(f *frame, s *syntax.ForStmt) {
	e.iterate(e.expression(f, s.X), func(it item) {
		skipped := e.Diff(e.running, it.present)
		e.running = e.And(e.running, it.present)
		if e.running != never {
			e.assign(f, s.Vars, it.value)
			e.turn(f, s.For, s.Body)
		}
		e.running = e.Or(e.running, skipped)
	})
}

func (e *Evaluator) whileLoop(f *frame, s *syntax.WhileStmt) {
	for e.matters(always) {
		holds := e.test(f, s.Cond)
		f.loop.broken = e.Or(f.loop.broken, e.Diff(e.running, holds))
		e.running = e.And(e.running, holds)
		e.turn(f, s.While, s.Body)
	}
}

func (e *Evaluator) inLoop(f *frame, run func()) {
	outer := f.loop
	f.loop = new(loop)
	run()
	e.running = e.Or(e.running, f.loop.broken)
	f.loop = outer
}

func (e *Evaluator) turn(f *frame, at syntax.Position, body []syntax.Stmt) {
	e.at = at
	e.step(branchSteps)
	e.statements(f, body)
	e.running = e.Or(e.running, f.loop.continued)
	f.loop.continued = never
}

func (e *Evaluator) assign(f *frame, target syntax.Expr, v value) {
	switch target := target.(type) {
	case *syntax.Ident:
		e.write(f.variable(target.Binding.(*resolve.Binding)), v)
	case *syntax.IndexExpr:
		whole, index := e.expression(f, target.X), e.expression(f, target.Y)
		e.at = target.Lbrack
		e.setIndex(whole, index, v)
	case *syntax.TupleExpr:
		e.unpack(f, target.List, v)
	case *syntax.ListExpr:
		e.unpack(f, target.List, v)
	default: // no attribute can be set
		e.fail(always)
	}
}

func (e *Evaluator) unpack(f *frame, targets []syntax.Expr, v value) {
	items := e.padded(v, len(targets)+1)
	e.fail(items[len(targets)].present)
	for i, target := range targets {
		e.fail(e.Not(items[i].present))
		e.assign(f, target, items[i].value)
	}
}
