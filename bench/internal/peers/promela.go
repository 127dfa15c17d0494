package peers

import (
	"fmt"
	"strings"
)

type promela struct {
	strings.Builder
	*Model
}

func (p *promela) line(text string) { p.WriteString(strings.ReplaceAll(text, " ? ", " -> ") + "\n") }

func (p *promela) declare() {
	for _, x := range p.vars() {
		p.line(fmt.Sprintf("byte %s = %d;", x.Name, x.Proper))
	}
	if len(p.Assignments) > 0 {
		for _, constant := range p.Assignments[0] {
			p.line(fmt.Sprintf("byte %s;", constant.Name))
		}
	}
	_, scratch := p.step(p.everyone())
	for _, s := range scratch {
		p.line(fmt.Sprintf("hidden byte %s;", s.Name))
	}
	for _, cache := range p.refresh(p.everyone()) {
		p.line(fmt.Sprintf("bit %s;", cache.Name))
	}
}

// start picks a start in one atomic block, so that SPIN stores the
// configurations and one state before them, and no more.
func (p *promela) start(last string) {
	p.line("atomic {")
	if len(p.Assignments) > 0 {
		p.line("if")
		for _, assignment := range p.Assignments {
			p.line(":: " + statements("%s = %s; ", assignment))
		}
		p.line("fi;")
	}
	p.line("if")
	for _, free := range p.starts() {
		p.line(":: skip;")
		for _, x := range free {
			p.line("if")
			for value := range x.Size {
				p.line(fmt.Sprintf(":: %s = %d", x.Name, value))
			}
			p.line("fi;")
		}
	}
	p.line(fmt.Sprintf("fi; d_step { %s %s } };", statements("%s = %s; ", p.refresh(p.everyone())), last))
}

func (p *promela) move(guard Expr, set int) {
	assignments, _ := p.step(set)
	p.line(fmt.Sprintf(":: d_step { %s -> %s }", guard, statements("%s = %s; ", assignments, p.refresh(set))))
}

// mostUnfactored is the largest clique for which gcc compiles a copy of all guards in each choice.
const mostUnfactored = 3

// factoredMoves tests legitimacy once before the choice, and works out all guards once after it.
func (p *promela) factoredMoves() {
	p.line(fmt.Sprintf(":: atomic { !%s -> if", p.Legitimate))
	for _, set := range p.choices() {
		assignments, _ := p.step(set)
		p.line(fmt.Sprintf(":: d_step { %s -> %s }", p.allEnabled(set), statements("%s = %s; ", assignments)))
	}
	p.line(fmt.Sprintf("fi; d_step { %s } }", statements("%s = %s; ", p.refresh(p.everyone()))))
}

// stopping is the fastest form that we know for convergence. One process is the
// daemon, it stops at a legitimate configuration, and any cycle is an error.
func (m *Model) stopping() string {
	p := &promela{Model: m}
	p.declare()
	p.line("active proctype daemon() {")
	p.start("skip")
	p.line("end: accept: do")
	if m.cachesGuards() && len(m.refresh(1)) == len(m.Nodes) && len(m.Nodes) > mostUnfactored {
		p.factoredMoves()
	} else {
		for _, set := range m.choices() {
			p.move(E("%s && !%s", m.allEnabled(set), m.Legitimate), set)
		}
	}
	p.line(fmt.Sprintf(":: d_step { %s -> assert(false) }\nod }", m.deadlocked()))
	return p.String()
}

// textbook has a process for each node, as SPIN's fairness needs, and states
// convergence in LTL. It is for the central daemon.
func (m *Model) textbook() string {
	p := &promela{Model: m}
	p.declare()
	p.line("bit started, settled;\nactive proctype faults() {")
	settle := fmt.Sprintf("settled = %s", m.Legitimate)
	p.start("started = 1; " + settle)
	p.line("}")
	for node := range m.Nodes {
		assignments, _ := m.step(1 << node)
		body := statements("%s = %s; ", assignments)
		p.line(fmt.Sprintf("active proctype node_%d() { do :: d_step { started && %s -> %s %s } od }", node, m.enabled(node), body, settle))
	}
	p.line("ltl converges { <> settled }")
	return p.String()
}
