package multisets

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// The limits of a space.
const (
	// MaxAgents keeps a trace readable by machine, since each of its states lists the enabled pairs.
	MaxAgents = 256
	// maxLocals keeps the table of meetings small.
	maxLocals    = 1 << 10
	maxMultisets = 1<<31 - 1
)

// A local is one agent's values, constants included, as a number from 0.
type local int32

// A run is the agents that have one local. A multiset is its runs, in ascending order.
type run struct {
	local  local
	agents int32
}

// A space numbers the multisets of a population, by the combinatorial number system.
type space struct {
	sys    *model.System
	agents int
	locals int
	vars   []model.Var
	// digits has, by Var and then local, the position of its value in the domain.
	digits map[model.Var][]int
	// upTo has, by local and then k, how many multisets of k agents have no greater local.
	upTo [][]uint32
	size uint32
}

// newSpace says why it cannot, if the agents are not alike or are too many.
func newSpace(sys *model.System) (*space, error) {
	s := &space{sys: sys, agents: sys.Network().Nodes(), locals: 1, vars: sys.Vars(), digits: map[model.Var][]int{}}
	if err := s.requireAlike(); err != nil {
		return nil, err
	}
	for _, x := range s.vars {
		s.locals *= sys.Values(0, x).Len()
		if s.locals > maxLocals {
			return nil, fmt.Errorf("an agent has more than %s states", words.Count(int64(maxLocals)))
		}
	}
	size := new(big.Int).Binomial(int64(s.agents+s.locals-1), int64(s.agents))
	if size.Cmp(big.NewInt(maxMultisets)) > 0 {
		const tooMany = "%w: there are %s multisets, and the limit is %s"
		return nil, fmt.Errorf(tooMany, fault.ErrTooLarge, words.Decimal(size.String()), words.Count(int64(maxMultisets)))
	}
	s.size = uint32(size.Uint64())
	s.tabulate()
	return s, nil
}

// requireAlike checks that the agents have the same neighbours and the same domains. An interaction
// is given nothing but its two agents' values, so every renumbering then maps steps to steps.
func (s *space) requireAlike() error {
	g := s.sys.Network()
	if s.agents > MaxAgents {
		return fmt.Errorf("%w: there are %d agents, and the limit is %d", fault.ErrTooLarge, s.agents, MaxAgents)
	}
	for node := range s.agents {
		if g.Degree(node) != s.agents-1 {
			return errors.New("the network is not complete")
		}
	}
	for i, x := range s.sys.Protocol().Variables() {
		if x.Port != nil {
			return fmt.Errorf("%s has a value for each port", x.Of)
		}
		for node := range s.agents {
			if s.sys.Values(node, model.Var(i)) != s.sys.Values(0, model.Var(i)) {
				return fmt.Errorf("%s does not have the same domain at every node", x.Name)
			}
		}
	}
	for _, c := range s.sys.Constants() {
		if c.Distinct {
			return fmt.Errorf("%s is distinct, so no two agents are alike", c.Name)
		}
	}
	return nil
}

func (s *space) tabulate() {
	weight := 1
	for _, x := range s.vars {
		values := s.sys.Values(0, x).Len()
		for l := range s.locals {
			s.digits[x] = append(s.digits[x], l/weight%values)
		}
		weight *= values
	}
	s.upTo = make([][]uint32, s.locals)
	for l := range s.upTo {
		row := slices.Repeat([]uint32{1}, s.agents+1)
		for k := 1; l > 0 && k <= s.agents; k++ {
			row[k] = row[k-1] + s.upTo[l-1][k]
		}
		s.upTo[l] = row
	}
}

// rank returns the number of a multiset. The k-th agent in ascending order adds the multisets of
// k agents whose locals are all less than its own, and over a run those sums telescope.
func (s *space) rank(runs []run) (id uint32) {
	before := int32(0)
	for _, r := range runs {
		row := s.upTo[r.local]
		id += row[before+r.agents] - row[before]
		before += r.agents
	}
	return id
}

// unrank is the inverse of rank. It overwrites runs.
func (s *space) unrank(id uint32, runs []run) []run {
	runs = runs[:0]
	l := local(s.locals - 1)
	for k := s.agents; k > 0; k-- {
		for l > 0 && s.upTo[l-1][k] > id {
			l--
		}
		if l > 0 {
			id -= s.upTo[l-1][k]
		}
		if last := len(runs) - 1; last >= 0 && runs[last].local == l {
			runs[last].agents++
		} else {
			runs = append(runs, run{l, 1})
		}
	}
	slices.Reverse(runs)
	return runs
}

// add changes the number of agents that have a local. A run may be left empty.
func add(runs []run, l local, agents int32) []run {
	at := 0
	for at < len(runs) && runs[at].local < l {
		at++
	}
	if at == len(runs) || runs[at].local != l {
		return slices.Insert(runs, at, run{l, agents})
	}
	runs[at].agents += agents
	return runs
}

// A lineup has a local for each agent: it is one configuration.
type lineup []local

// sorted overwrites a lineup with the one that stands for a multiset.
func (line lineup) sorted(runs []run) lineup {
	line = line[:0]
	for _, r := range runs {
		for range r.agents {
			line = append(line, r.local)
		}
	}
	return line
}

// pairWith returns the first two different agents that have these locals.
func (line lineup) pairWith(locals pair) (initiator, responder int) {
	initiator = slices.Index(line, locals[0])
	if locals[0] != locals[1] {
		return initiator, slices.Index(line, locals[1])
	}
	return initiator, initiator + 1 + slices.Index(line[initiator+1:], locals[1])
}

func (s *space) idOf(line lineup) uint32 {
	var runs []run
	for _, l := range line {
		runs = add(runs, l, 1)
	}
	return s.rank(runs)
}

func (s *space) localAt(c *model.Config, node int) (l local) {
	for _, x := range slices.Backward(s.vars) {
		domain := s.sys.Values(node, x)
		digit, _ := domain.Index(c.Get(node, x))
		l = l*local(domain.Len()) + local(digit)
	}
	return l
}

func (s *space) lineupOf(c *model.Config) (line lineup) {
	for node := range s.agents {
		line = append(line, s.localAt(c, node))
	}
	return line
}

func (s *space) configOf(line lineup) *model.Config {
	c := s.sys.NewConfig()
	for node, l := range line {
		for _, x := range s.vars {
			c.Set(node, x, s.sys.Values(node, x).At(s.digits[x][l]))
		}
	}
	return c
}

// portTo returns the port of one agent that leads to another.
func (s *space) portTo(from, to int) (port int) {
	for s.sys.Network().Neighbor(from, port) != to {
		port++
	}
	return port
}

// A scale says how many configurations a multiset stands for.
type scale struct {
	factorials      []*big.Int
	weight, divisor big.Int
}

func newScale(agents int) *scale {
	s := &scale{factorials: []*big.Int{big.NewInt(1)}}
	for k := range agents {
		s.factorials = append(s.factorials, new(big.Int).Mul(s.factorials[k], big.NewInt(int64(k+1))))
	}
	return s
}

// weigh returns the multinomial coefficient, which is valid until the next call.
func (s *scale) weigh(runs []run) *big.Int {
	s.divisor.SetInt64(1)
	for _, r := range runs {
		if r.agents > 1 {
			s.divisor.Set(s.weight.Mul(&s.divisor, s.factorials[r.agents]))
		}
	}
	return s.weight.Quo(s.factorials[len(s.factorials)-1], &s.divisor)
}
