package schedule

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// conceivable has the daemons in use, and others that the fields can state.
var conceivable = append([]Daemon{{Most: 2}, {Most: 3}, {Most: 2, Apart: true}, {Most: 1, Apart: true}}, daemons...)

// house is a square with a roof: the neighbours of each node, as sets.
var house = []uint64{0b00110, 0b01101, 0b10011, 0b10010, 0b01100}

// byDefinition reads the fields as their comments do.
func byDefinition(d Daemon, moving, enabled uint64) bool {
	for node, neighbors := range house {
		if d.Apart && moving>>node&1 == 1 && moving&neighbors != 0 {
			return false
		}
	}
	return (d.Most == 0 || bits.OnesCount64(moving) <= d.Most) && (!d.Forces || moving == enabled)
}

func nodeByNode(d Daemon, moving, enabled uint64, order []int) bool {
	var c Choice
	for _, node := range order {
		switch moves := moving>>node&1 == 1; {
		case moves && c.Allows(node):
			c = d.Join(c, house[node])
		case moves || !d.MayRest(enabled>>node&1 == 1):
			return false
		}
	}
	return c.Movers > 0
}

// eachStep calls f with each set of enabled nodes, and each part of it that is not empty.
func eachStep(f func(moving, enabled uint64)) {
	for enabled := range uint64(1 << len(house)) {
		for moving := enabled; moving != 0; moving = (moving - 1) & enabled {
			f(moving, enabled)
		}
	}
}

func TestAChoiceInAnyOrderOfTheNodesIsTheDaemons(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, d := range conceivable {
		eachStep(func(moving, enabled uint64) {
			order := random.Perm(len(house))
			if got := nodeByNode(d, moving, enabled, order); got != byDefinition(d, moving, enabled) {
				t.Fatalf("%+v, in the order %v, moves %05b of %05b: %t", d, order, moving, enabled, got)
			}
		})
	}
}

func TestTheTraitsSayWhatTheStepsShow(t *testing.T) {
	includes := func(d, other Daemon) bool {
		all := true
		eachStep(func(moving, enabled uint64) {
			all = all && (!byDefinition(other, moving, enabled) || byDefinition(d, moving, enabled))
		})
		return all
	}
	for _, d := range conceivable {
		// No three nodes of the house are apart, so it cannot tell a limit from none there.
		for _, other := range slices.DeleteFunc(slices.Clone(conceivable), func(o Daemon) bool { return o.Apart && o.Most == 0 && d.Most > 1 }) {
			if d.Includes(other) != includes(d, other) {
				t.Errorf("%+v includes %+v: %t", d, other, d.Includes(other))
			}
		}
		got := [...]bool{d.MovesOne(), d.KeepsApart(), d.AllowsParts(), d.BarsNobody()}
		want := [...]bool{
			includes(Daemon{Most: 1}, d), includes(Daemon{Apart: true}, d), includes(d, Daemon{Most: 1}), includes(d, Daemon{Forces: true}),
		}
		if got != want {
			t.Errorf("%+v has the traits %v, and its steps show %v", d, got, want)
		}
	}
}

func TestEveryDaemonHasAStepWhereSomeNodeIsEnabled(t *testing.T) {
	for _, d := range daemons {
		hasStep := map[uint64]bool{}
		eachStep(func(moving, enabled uint64) { hasStep[enabled] = hasStep[enabled] || byDefinition(d, moving, enabled) })
		for enabled, ok := range hasStep {
			if !ok {
				t.Errorf("%s has no step where %05b are enabled", d.Name, enabled)
			}
		}
	}
}

func TestARoundEndsWhenEachProcessHasMovedOrBeenDisabled(t *testing.T) {
	r := NewRounds(200)
	for i, step := range []struct {
		enabled, moved, disabled []int
		begun                    int
	}{
		{[]int{0, 70, 199}, []int{0}, nil, 1},
		{[]int{0, 5, 70, 199}, []int{0, 5}, []int{70}, 1},
		{[]int{70, 199}, []int{199}, []int{199}, 1},
		{[]int{70}, []int{70}, nil, 2},
		{[]int{70}, []int{70}, nil, 3},
	} {
		r.BeforeStep(func() []int { return step.enabled })
		for _, process := range step.moved {
			r.Moved(process)
		}
		for _, process := range step.disabled {
			r.Disabled(process)
		}
		if r.Begun != step.begun {
			t.Fatalf("step %d is in round %d, want %d", i+1, r.Begun, step.begun)
		}
	}
}
