package learn

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"sync"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/model"
)

// Views gives the shared functions of one system's nodes. Goroutines may share it.
type Views struct {
	shared  *Shared
	sys     *model.System // with the constants that its assignments pin left free
	domains []string      // by node; see domainsAround
}

// Of returns nil if the system's functions are not those of plain views: if they see copies, lies or
// forgotten values, or are interactions.
func (s *Shared) Of(sys *model.System) *Views {
	if s == nil || !HasPlainViews(sys) || len(sys.Protocol().Actions) == 0 {
		return nil
	}
	v, variables := &Views{shared: s, sys: sys.Unpinned()}, sys.Protocol().Variables()
	for node := range sys.Network().Nodes() {
		v.domains = append(v.domains, domainsAround(v.sys, variables, node))
	}
	return v
}

// HasPlainViews reports whether each node is one process, which sees its neighbours as they are.
func HasPlainViews(sys *model.System) bool {
	p := sys.Protocol()
	return sys.Atomicity() == model.Composite && len(p.Interactions) == 0 && p.Byzantine == nil && sys.ProcessTable().IsAlwaysSure()
}

// cheapPortable is the work that a search gives a function when it could as well do without.
const cheapPortable = 1 << 24

// IfCheap returns a node's function, or nil if that does not compile, or takes more than a little work or so much memory.
// The only error is a contradiction.
func (v *Views) IfCheap(ctx context.Context, f Function, node int, memory int64) (*Portable, error) {
	at := v.shelfOf(f, node)
	if at.isCostly.Load() {
		return nil, nil
	}
	budget := mem.NewBudget(memory)
	defer budget.Close()
	p, err := v.get(ctx, at, f, node, allowance{budget: budget, work: cheapPortable, mustCompile: true})
	if IsContradiction(err) {
		return nil, err
	}
	if err != nil {
		at.isCostly.Store(ctx.Err() == nil)
	}
	return p, nil
}

// LearnAhead learns some nodes' rules, on a goroutine of its own and with so much memory and work for each, until
// stop is called. Whoever asks for them meanwhile gets the same as ever, only sooner.
func (v *Views) LearnAhead(ctx context.Context, nodes []int, memory int64, work uint64) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() {
		var err error // which the one who asks will meet again, if it matters
		defer fault.Recover(&err)
		budget, f := mem.NewBudget(memory), rulesOf(v.sys)
		defer budget.Close()
		for i := 0; i < len(nodes) && err == nil; i++ {
			_, err = v.get(ctx, v.shelfOf(f, nodes[i]), f, nodes[i], allowance{budget: budget, work: work})
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// adopt returns a node's function as the learner's own. The work counts whoever has done it, so
// that how far a limited search gets does not depend on what came before.
func (l *Learner) adopt(f Function, node int) []diagram.Node {
	left := l.m.WorkLeft()
	may := allowance{budget: l.m.Budget(), work: left, meanwhile: l.Meanwhile}
	p, err := l.Views.get(l.m.Context(), l.Views.shelfOf(f, node), f, node, may)
	if errors.Is(err, diagram.ErrWork) {
		l.m.Spend(int(left) + 1)
	}
	if err != nil {
		diagram.Abort(err)
	}
	l.m.Spend(int(p.work))
	l.Fallbacks, l.Interpreted = append(l.Fallbacks, p.fallbacks...), l.Interpreted+p.interpreted
	l.Asked |= p.asked
	return l.imported(p, node)
}

func (v *Views) shelfOf(f Function, node int) *shelf {
	return v.shared.shelf(shelfKey{f.identity, v.domains[node]})
}

// An allowance is what learning may take.
type allowance struct {
	budget      *mem.Budget
	work        uint64
	mustCompile bool
	meanwhile   func() // may be nil
}

func (a allowance) pulse() {
	if a.meanwhile != nil {
		a.meanwhile()
	}
}

// get fails as [diagram.Manager.Try] does.
func (v *Views) get(ctx context.Context, at *shelf, f Function, node int, may allowance) (*Portable, error) {
	if err := at.take(ctx, may.pulse); err != nil {
		return nil, err
	}
	defer at.leave()
	for _, asked := range at.questions {
		if p, ok := at.byAnswers[answersAround(v.sys.Network(), node, asked)]; ok {
			return p, nil
		}
	}
	p, err := v.learn(ctx, f, node, may)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(at.questions, p.asked) {
		at.questions = append(at.questions, p.asked)
	}
	at.byAnswers[answersAround(v.sys.Network(), node, p.asked)] = p
	v.shared.charge(p)
	return p, nil
}

func (v *Views) learn(ctx context.Context, f Function, node int, may allowance) (p *Portable, err error) {
	if err := Refusal(v.sys); err != nil {
		return nil, err
	}
	var asked observe.Set
	sys, err := model.Bind(v.sys.Protocol(), v.sys.Network().Observed(&asked))
	if err != nil {
		return nil, err
	}
	order, inputs := viewOrder(sys, node)
	m, err := diagram.New(ctx, may.budget, order.Sizes())
	if err != nil {
		return nil, err
	}
	defer m.Close()
	m.OnPoll(may.pulse)
	l := New(sys, order, m)
	l.mustCompile = may.mustCompile
	if err := m.Try(may.work, func() { p = l.export(f.learn(l, node), inputs) }); err != nil {
		return nil, err
	}
	p.work, p.asked = m.Work(), asked
	return p, nil
}

// domainsAround describes all that a node can read. The built protocol says which values between the ends are left out.
func domainsAround(sys *model.System, variables []model.Variable, node int) string {
	g := sys.Network()
	key := binary.AppendUvarint(make([]byte, 0, 64), uint64(g.Degree(node)))
	for port := ownPort; port < g.Degree(node); port++ {
		for x, declared := range variables {
			if port != ownPort && declared.Role == model.EdgeRole {
				continue
			}
			in := Input{port: port, x: model.Var(x)}
			at := in.Place(sys, node)
			if declared.Role == model.PortRole { // to read past its last port is an error
				key = binary.AppendUvarint(key, uint64(g.Degree(at.Node)))
			}
			lo, hi := sys.Domain(at.Node, at.Var)
			key = binary.AppendVarint(binary.AppendVarint(key, int64(lo)), int64(hi))
		}
	}
	return string(key)
}

// answersAround gives a node's answers to some questions.
func answersAround(g *model.Network, node int, asked observe.Set) string {
	key := []byte{byte(asked)}
	answer := func(question observe.Set, value int) {
		if asked&question != 0 {
			key = binary.AppendUvarint(key, uint64(value))
		}
	}
	answer(observe.OwnRoot, min(node, 1))
	for port := range g.Degree(node) {
		u := g.Neighbor(node, port)
		answer(observe.Back, g.Back(node, port))
		answer(observe.Root, min(u, 1))
		answer(observe.Degree, g.Degree(u))
	}
	if asked&observe.Distance != 0 {
		distances := g.Distances()
		answer(observe.Distance, distances[node])
		for port := range g.Degree(node) {
			answer(observe.Distance, distances[g.Neighbor(node, port)])
		}
	}
	return string(key)
}
