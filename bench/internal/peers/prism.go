package peers

import (
	"fmt"
	"regexp"
	"strings"
)

// A PRISM is a protocol with coins on a ring, for that peer.
type PRISM struct {
	nodes     int
	hasDaemon bool
	// In these, {i} is the node, {l} the one before it and {r} the one after.
	module     func(node int) []string
	legitimate string
}

func (m *PRISM) fill(node int, pattern string) string {
	before, after := (node+m.nodes-1)%m.nodes, (node+1)%m.nodes
	return strings.NewReplacer("{l}", fmt.Sprint(before), "{r}", fmt.Sprint(after)).Replace(of(node, pattern))
}

func (m *PRISM) joined(pattern, separator string) string {
	parts := make([]string, m.nodes)
	for node := range parts {
		parts[node] = m.fill(node, pattern)
	}
	return strings.Join(parts, separator)
}

// HermanPRISM is synchronous.
func HermanPRISM(nodes int) *PRISM {
	m := &PRISM{nodes: nodes, module: func(int) []string {
		return []string{"x{i} : [0..1];", "[s] x{i}=x{l} -> 0.5:(x{i}'=0) + 0.5:(x{i}'=1);", "[s] x{i}!=x{l} -> (x{i}'=x{l});"}
	}}
	m.legitimate = m.joined("(x{i}=x{l}?1:0)", "+") + "=1"
	return m
}

// BeauquierPRISM is under the central daemon.
func BeauquierPRISM(nodes int) *PRISM {
	m := &PRISM{nodes: nodes, hasDaemon: true, module: func(int) []string {
		return []string{
			"d{i} : bool; p{i} : bool;",
			"[] d{i}=d{l} & p{i}=p{l} -> 0.5:(d{i}'=!d{i}) + 0.5:(d{i}'=!d{i})&(p{i}'=!p{i});",
			"[] d{i}=d{l} & p{i}!=p{l} -> (d{i}'=!d{i});",
		}
	}}
	m.legitimate = m.joined("(p{i}=p{l}?1:0)", "+") + "=1"
	return m
}

// RandomColoringPRISM is under the distributed daemon. A step is named for its first mover, and any later node may join it.
func RandomColoringPRISM(nodes int) *PRISM {
	m := &PRISM{nodes: nodes, hasDaemon: true, module: func(node int) []string {
		lines := []string{"c{i} : [0..2];"}
		for first := range node + 1 {
			step := fmt.Sprintf("[a%d] ", first)
			lines = append(lines,
				step+"c{i}=c{l} & c{i}=c{r} -> 1/3:(c{i}'=0) + 1/3:(c{i}'=1) + 1/3:(c{i}'=2);",
				step+"(c{i}=c{l} | c{i}=c{r}) & c{l}!=c{r} -> 0.5:true + 0.5:(c{i}'=3-c{l}-c{r});")
			if first != node {
				lines = append(lines, step+"true -> true;")
			}
		}
		return lines
	}}
	m.legitimate = m.joined("c{i}!=c{l}", "&")
	return m
}

func (m *PRISM) tool(dir, engine, property, result string) (*Tool, error) {
	lines := []string{"dtmc"}
	if m.hasDaemon {
		lines[0] = "mdp"
	}
	for node := range m.nodes {
		lines = append(lines, at("module m", node), m.fill(node, strings.Join(m.module(node), "\n")), "endmodule")
	}
	lines = append(lines, `rewards "steps" true : 1; endrewards`, "init true endinit", `label "legit" = `+m.legitimate+";", "")
	t := &Tool{
		dir: dir, args: []string{"prism", "model.prism", engine, "-pf", property},
		holds: regexp.MustCompile(`Result: ` + result), violated: regexp.MustCompile(`Result: (false|Infinity)`),
	}
	return t, build(dir, "model.prism", strings.Join(lines, "\n"))
}

// Expectation writes, in dir, the work for the worst expected steps on one of PRISM's engines.
func (m *PRISM) Expectation(dir, engine string) (*Tool, error) {
	reward := "R"
	if m.hasDaemon {
		reward = "Rmax"
	}
	return m.tool(dir, engine, `filter(max, `+reward+`=? [F "legit"])`, `([0-9.]+)`)
}

// ProbabilityOne is Expectation for convergence alone.
func (m *PRISM) ProbabilityOne(dir, engine string) (*Tool, error) {
	return m.tool(dir, engine, `filter(forall, P>=1 [F "legit"])`, "true")
}
