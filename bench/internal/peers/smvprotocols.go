package peers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/model"
)

// These are the library's protocols of the same names. Those on rings and paths take the nodes in the order of their numbers.

const boolean = "boolean"

func (m *SMV) onePrivilege() string { return m.exactlyOne("privilege", "en{i}", "!en{i}") }

// KStateSMV has as many states as nodes.
func KStateSMV(g *model.Network) *SMV {
	m, n := newSMV(g), g.Nodes()
	for i := range n {
		m.declare(i, "x", between(0, n-1))
	}
	m.rule(0, fmt.Sprintf("x0 = x%d", n-1), "x", fmt.Sprintf("(x0 + 1) mod %d", n))
	for i := 1; i < n; i++ {
		m.rule(i, fmt.Sprintf("x%d != x%d", i, i-1), "x", at("x", i-1))
	}
	m.legitimate = m.onePrivilege()
	return m
}

// ThreeStateSMV is Dijkstra's ring with three states.
func ThreeStateSMV(g *model.Network) *SMV {
	m, top := newSMV(g), g.Nodes()-1
	for i := range g.Nodes() {
		m.declare(i, "x", between(0, 2))
		m.define(at("above", i), of(i, "(x{i} + 1) mod 3"))
	}
	m.rule(0, "above0 = x1", "x", "(x0 + 2) mod 3")
	m.rule(top, fmt.Sprintf("x%d = x0 & above%[1]d != x%d", top-1, top), "x", at("above", top-1))
	for i := 1; i < top; i++ {
		m.rule(i, disjunction(m.around(i, "above{i} = x{j}")...), "x", at("above", i))
	}
	m.legitimate = m.onePrivilege()
	return m
}

// FourStateSMV is Dijkstra's line with four states.
func FourStateSMV(g *model.Network) *SMV {
	m, top := newSMV(g), g.Nodes()-1
	m.define("up0", "TRUE")
	m.define(at("up", top), "FALSE")
	for i := range g.Nodes() {
		m.declare(i, "z", boolean)
		answered, differs := fmt.Sprintf("z%d = z%d & up%[1]d & !up%[2]d", i, i+1), fmt.Sprintf("z%d != z%d", i, i-1)
		switch i {
		case 0:
			m.rule(i, answered, "z", "!z0")
		case top:
			m.rule(i, differs, "z", at("z", i-1))
		default:
			m.declare(i, "up", boolean)
			m.rule(i, differs, "z", at("z", i-1), "up", "TRUE")
			m.rule(i, conjunction("!("+differs+")", answered), "up", "FALSE")
		}
	}
	m.legitimate = m.onePrivilege()
	slices.Reverse(m.order)
	return m
}

// HsuHuangSMV has 0 for no mate, and else one more than the port.
func HsuHuangSMV(g *model.Network) *SMV {
	m := newSMV(g)
	var settled []string
	for i := range g.Nodes() {
		m.declare(i, "m", between(0, g.Degree(i)))
		var suitors, matches []string
		for port := range g.Degree(i) {
			j := g.Neighbor(i, port)
			woos, isWooed := fmt.Sprintf("m%d = %d", i, port+1), fmt.Sprintf("m%d = %d", j, g.Back(i, port)+1)
			suitors, matches = append(suitors, isWooed), append(matches, conjunction(woos, isWooed))
			m.rule(i, fmt.Sprintf("m%d = 0 & (%s | !wooed%[1]d & m%[3]d = 0)", i, isWooed, j), "m", fmt.Sprint(port+1))
			m.rule(i, fmt.Sprintf("%s & m%d != 0 & !(%s)", woos, j, isWooed), "m", "0")
		}
		m.define(at("wooed", i), disjunction(suitors...))
		settled = append(settled, disjunction(append(matches, of(i, "m{i} = 0 & ")+conjunction(m.around(i, "m{j} != 0")...))...))
	}
	m.legitimate, m.isSilent = conjunction(settled...), true
	return m
}

// TurauSMV has 0 for out, 1 for waiting and 2 for in.
func TurauSMV(g *model.Network) *SMV {
	m := newSMV(g)
	m.identify(0)
	for i := range g.Nodes() {
		m.declare(i, "s", between(0, 2))
		m.define(at("covered", i), disjunction(m.around(i, "s{j} = 2")...))
		m.rule(i, of(i, "s{i} = 0 & !covered{i}"), "s", "1")
		m.rule(i, of(i, "s{i} != 0 & covered{i}"), "s", "0")
		m.rule(i, of(i, "s{i} = 1 & !covered{i} & !")+disjunction(m.around(i, "s{j} = 1 & u{j} < u{i}")...), "s", "2")
	}
	m.legitimate, m.isSilent = conjunction(m.everywhere("s{i} = (covered{i} ? 0 : 2)")...), true
	return m
}

// UnisonSMV has the library's default tail and period.
func UnisonSMV(g *model.Network) *SMV {
	m, tail, period := newSMV(g), max(g.Nodes()-2, 1), g.Nodes()+1
	for i := range g.Nodes() {
		m.declare(i, "c", between(-tail, period-1))
		after := m.define(at("after", i), of(i, fmt.Sprintf("(c{i} = %d ? 0 : c{i} + 1)", period-1)))
		isNear := conjunction(m.around(i, "c{j} >= 0 & (c{j} = c{i} | c{j} = after{i} | after{j} = c{i})")...)
		m.define(at("instep", i), of(i, "c{i} >= 0 & ")+isNear)
		m.rule(i, of(i, "c{i} >= 0 & ")+conjunction(m.around(i, "c{j} = c{i} | c{j} = after{i}")...), "c", after)
		m.rule(i, of(i, "c{i} > 0 & !instep{i}"), "c", fmt.Sprint(-tail))
		m.rule(i, of(i, "c{i} < 0 & ")+conjunction(m.around(i, "c{i} <= c{j} & c{j} <= 0")...), "c", after)
	}
	m.legitimate = conjunction(m.everywhere("instep{i}")...)
	return m
}

// LeastIDSMV writes a leader and a distance as one number, to compare them.
func LeastIDSMV(g *model.Network) *SMV {
	m, n := newSMV(g), g.Nodes()
	m.identify(1)
	m.define("base", fmt.Sprint(n+1))
	for i := range n {
		m.declare(i, "l", between(0, n))
		m.declare(i, "d", between(0, n))
		m.define(at("offer", i), of(i, "(d{i} < base - 1 ? l{i} * base + d{i} + 1 : base * base)"))
		best := of(i, "u{i} * base")
		for _, offer := range m.around(i, "offer{j}") {
			best = fmt.Sprintf("min(%s, %s)", best, offer)
		}
		m.define(at("best", i), best)
		m.rule(i, of(i, "l{i} * base + d{i} != best{i}"), "l", of(i, "best{i} / base"), "d", of(i, "best{i} mod base"))
	}
	m.legitimate, m.isSilent = conjunction(m.everywhere("l{i} = 1 & !en{i}")...), true
	return m
}

// IndependentSetSMV has one Boolean at each node.
func IndependentSetSMV(g *model.Network) *SMV {
	m := newSMV(g)
	for i := range g.Nodes() {
		m.declare(i, "x", boolean)
		m.rule(i, of(i, "x{i} = ")+disjunction(m.around(i, "x{j}")...), "x", of(i, "!x{i}"))
	}
	m.legitimate, m.isSilent = "terminal", true
	return m
}

// ColoringSMV takes the least free colour.
func ColoringSMV(g *model.Network) *SMV {
	m, most := newSMV(g), 0
	for i := range g.Nodes() {
		most = max(most, g.Degree(i))
	}
	for i := range g.Nodes() {
		m.declare(i, "c", between(0, most))
		var cases []string
		for color := range most {
			cases = append(cases, fmt.Sprintf("%s : %d;", conjunction(m.around(i, fmt.Sprint("c{j} != ", color))...), color))
		}
		m.rule(i, disjunction(m.around(i, "c{i} = c{j}")...), "c", fmt.Sprintf("case %s TRUE : %d; esac", strings.Join(cases, " "), most))
	}
	m.legitimate, m.isSilent = "terminal", true
	return m
}
