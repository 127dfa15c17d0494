package peers

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/model"
)

// An SMV is a protocol on a network, for NuSMV. Every move must change its node.
type SMV struct {
	*model.Network
	// order lists the nodes, as their variables are in NuSMV's diagrams.
	order []int

	variables   [][]smvVariable // by node
	rules       [][]smvRule     // by node
	definitions []string
	starts      []string
	legitimate  string
	isSilent    bool
}

type smvVariable struct {
	name, domain string
	isConstant   bool
}

// An smvRule has the new values by the variables' names.
type smvRule struct {
	guard  string
	effect map[string]string
}

func newSMV(g *model.Network) *SMV {
	m := &SMV{Network: g, variables: make([][]smvVariable, g.Nodes()), rules: make([][]smvRule, g.Nodes())}
	for node := range g.Nodes() {
		m.order = append(m.order, node)
	}
	return m
}

// at returns a node's copy of a name.
func at(name string, node int) string { return fmt.Sprint(name, node) }

func between(lo, hi int) string { return fmt.Sprintf("%d..%d", lo, hi) }

func (m *SMV) declare(node int, name, domain string) {
	m.variables[node] = append(m.variables[node], smvVariable{name: name, domain: domain})
}

// identify gives the nodes the distinct constants u, from a least one. They are distinct in the starts alone, which is faster.
func (m *SMV) identify(least int) {
	for node := range m.Nodes() {
		m.variables[node] = append(m.variables[node], smvVariable{"u", between(least, least+m.Nodes()-1), true})
		for other := range node {
			m.starts = append(m.starts, fmt.Sprintf("u%d != u%d", other, node))
		}
	}
}

func (m *SMV) define(name, expression string) string {
	m.definitions = append(m.definitions, name+" := "+expression+";")
	return name
}

// rule is given the names and their new values in turn.
func (m *SMV) rule(node int, guard string, effect ...string) {
	r := smvRule{guard, map[string]string{}}
	for pair := range slices.Chunk(effect, 2) {
		r.effect[pair[0]] = pair[1]
	}
	m.rules[node] = append(m.rules[node], r)
}

func conjunction(parts ...string) string {
	if len(parts) == 0 {
		return "TRUE"
	}
	return "((" + strings.Join(parts, ") & (") + "))"
}

func disjunction(parts ...string) string {
	if len(parts) == 0 {
		return "FALSE"
	}
	return "((" + strings.Join(parts, ") | (") + "))"
}

// around fills in a pattern for each of a node's neighbours: {i} is the node, and {j} the neighbour.
func (m *SMV) around(node int, pattern string) (filled []string) {
	for port := range m.Degree(node) {
		filled = append(filled, strings.ReplaceAll(of(node, pattern), "{j}", fmt.Sprint(m.Neighbor(node, port))))
	}
	return filled
}

// of fills in a pattern for a node.
func of(node int, pattern string) string { return strings.ReplaceAll(pattern, "{i}", fmt.Sprint(node)) }

// everywhere fills in a pattern for each node, in their order.
func (m *SMV) everywhere(pattern string) (filled []string) {
	for _, node := range m.order {
		filled = append(filled, of(node, pattern))
	}
	return filled
}

// exactlyOne is true where one node has the first name true, and all others the second.
func (m *SMV) exactlyOne(name, chosen, others string) string {
	none, one := "TRUE", "FALSE"
	for _, node := range slices.Backward(m.order) {
		one = m.define(at(name+"_one", node), disjunction(conjunction(of(node, chosen), none), conjunction(of(node, others), one)))
		none = m.define(at(name+"_none", node), conjunction(of(node, others), none))
	}
	return one
}

// defineMoves defines, for each node, that it is enabled, that it stays the same, and that it moves.
func (m *SMV) defineMoves() {
	for node, rules := range m.rules {
		becomes := func(effect map[string]string) (parts []string) {
			for _, x := range m.variables[node] {
				value, isWritten := effect[x.name]
				if !isWritten {
					value = at(x.name, node)
				}
				if !x.isConstant {
					parts = append(parts, fmt.Sprintf("next(%s) = (%s)", at(x.name, node), value))
				}
			}
			return parts
		}
		var guards, moves []string
		for _, r := range rules {
			guards, moves = append(guards, r.guard), append(moves, conjunction(append([]string{r.guard}, becomes(r.effect)...)...))
		}
		m.define(at("en", node), disjunction(guards...))
		m.define(at("same", node), conjunction(becomes(nil)...))
		m.define(at("mv", node), disjunction(moves...))
	}
	m.define("terminal", conjunction(m.everywhere("!en{i}")...))
	backwards := m.everywhere("same{i}")
	slices.Reverse(backwards)
	m.define("still", conjunction(backwards...))
}

// steps returns the conditions on a step. A terminal configuration repeats, so that a deadlock is a loop.
func (m *SMV) steps(daemon model.Daemon) []string {
	const somebodyMoves = "!still | terminal"
	switch daemon {
	case model.Central:
		return []string{m.exactlyOne("step", "mv{i}", "same{i}") + " | (terminal & still)"}
	case model.Synchronous:
		return m.everywhere("mv{i} | (!en{i} & same{i})")
	case model.LocallyCentral:
		var steps []string
		for _, node := range m.order {
			steps = append(steps, of(node, "same{i} | mv{i} & ")+conjunction(m.around(node, "same{j}")...))
		}
		return append(steps, somebodyMoves)
	}
	return append(m.everywhere("same{i} | mv{i}"), somebodyMoves)
}

// write puts the model in model.smv, and the order of its variables in model.ord. It may be called once.
func (m *SMV) write(dir string, daemon model.Daemon, claims ...string) error {
	m.defineMoves()
	m.define("legit", m.legitimate)
	steps, lines := m.steps(daemon), []string{"MODULE main"}
	var order []string
	for _, node := range m.order {
		for _, x := range m.variables[node] {
			kind := "VAR"
			if x.isConstant {
				kind = "FROZENVAR"
			}
			lines, order = append(lines, fmt.Sprintf("%s %s : %s;", kind, at(x.name, node), x.domain)), append(order, at(x.name, node))
		}
	}
	lines = slices.Concat(lines, []string{"DEFINE"}, m.definitions, []string{"INIT " + conjunction(m.starts...)})
	for _, step := range steps {
		lines = append(lines, "TRANS "+step)
	}
	if err := os.WriteFile(filepath.Join(dir, "model.ord"), []byte(strings.Join(order, "\n")+"\n"), 0o666); err != nil {
		return err
	}
	return build(dir, "model.smv", strings.Join(slices.Concat(lines, claims), "\n")+"\n")
}

var isFalse = regexp.MustCompile(`specification .* is false`)

// NuSMV writes, in dir, the check of closure and convergence by diagrams.
func (m *SMV) NuSMV(dir string, daemon model.Daemon) (*Tool, error) {
	closure := "CTLSPEC legit -> AX legit"
	if m.isSilent {
		closure = "CTLSPEC legit -> terminal"
	}
	t := &Tool{
		dir: dir, args: strings.Fields("NuSMV -dcx -df -mono -i model.ord model.smv"),
		holds: regexp.MustCompile(`(?s)is true.*is true`), violated: isFalse,
	}
	return t, m.write(dir, daemon, "CTLSPEC AF legit", closure)
}

// BoundedNuSMV writes, in dir, the search for a short livelock by SAT.
func (m *SMV) BoundedNuSMV(dir string, daemon model.Daemon) (*Tool, error) {
	t := &Tool{dir: dir, args: strings.Fields("NuSMV -dcx -bmc model.smv"), violated: isFalse}
	return t, m.write(dir, daemon, "LTLSPEC F legit")
}
