package pinning_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/pinning"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var withConstants = model.Definition{Name: "constants", Build: func(model.Setting) (*model.Protocol, error) {
	p := &model.Protocol{Name: "constants"}
	p.Distinct(p.Int("uid", 1, 9))
	p.EdgeConstant(p.IntOf("weight", 2, 4, 6))
	p.Constant(p.Bool("up"))
	p.Constant(p.Enum("role", "host", "switch"))
	x := p.Bool("x")
	isSet := func(v model.View) bool { return v.Get(x) == 1 }
	p.Actions = []model.Action{{Name: "clear", Guard: isSet, Apply: func(_ model.View, u *model.Update) { u.Set(x, 0) }}}
	p.Legitimate = model.AllNodes(func(v model.View) bool { return !isSet(v) })
	return p, nil
}}

// bindTo takes a network's name, or the text of its file.
func bindTo(t *testing.T, graph, root string, pairs ...string) (pinning.Binding, error) {
	if networks.IsFile(graph) {
		graph = checktest.File(t, "net", graph)
	}
	given := pinning.Given{}
	for _, pair := range pairs {
		name, values, _ := strings.Cut(pair, "=")
		given[name] = strings.Split(values, ",")
	}
	l := checktest.Must(networks.Spec{Graph: graph, Root: root}.Load(networks.AnySize))
	return pinning.Bind(withConstants, l, nil, given)
}

// held lists the constants whose domain is one value, by the names of their places.
func held(sys *model.System) string {
	var all []string
	g := sys.Network()
	for _, c := range sys.Constants() {
		for _, at := range c.Places {
			names := []string{g.Name(at.Node)}
			if port := sys.Variable(at.Var).Port; port != nil {
				names = append(names, g.Name(g.Neighbor(at.Node, *port)))
			}
			if lo, hi := sys.Domain(at.Node, at.Var); lo == hi {
				all = append(all, fmt.Sprint(c.Name, slices.Sorted(slices.Values(names)), c.Format(lo)))
			}
		}
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestPinnedValuesDoNotMoveWithTheRoot(t *testing.T) {
	const (
		uids    = "uid[0]3 uid[1]1 uid[2]7"
		weights = "weight[0 1]6 weight[0 2]2 weight[1 2]4"
	)
	for _, row := range []struct {
		graph      string
		given      []string
		want, note string
	}{
		{"ring:3", []string{"uid=3,1,7", "weight=6,2,4"}, uids + " " + weights, "uid is pinned by --given: 3 at 0, 1 at 1, 7 at 2"},
		{"2 1 {}\n1 0 {}\n0 2 {}\n", []string{"uid=3,1,7", "weight=6,2,4"}, uids + " " + weights,
			"weight is pinned by --given: 6 at 0–1, 2 at 0–2, 4 at 1–2"},
		{"from,to,weight\n2,1,4.0\n1,0,6\n0,2,2\n", nil, weights, "weight is pinned by the network's file: 6 at 0–1, 2 at 0–2, 4 at 1–2"},
		{"graph { 2 [uid=7] 0 [uid=3] 1 [uid=1] 2 -- 1 -- 0 }", nil, uids, "uid is pinned by the network's file: 3 at 0, 1 at 1, 7 at 2"},
		{"graph { 2 [uid=99] 2 -- 1 -- 0 }", []string{"uid=3,1,7"}, uids, "uid is pinned by --given: 3 at 0, 1 at 1, 7 at 2"},
		{
			"graph { node [role=host, up=True] 0 -- 1 -- 2; 1 [role=switch, up=0] }", nil,
			"role[0]host role[1]switch role[2]host up[0]true up[1]false up[2]true",
			"up is pinned by the network's file: true at 0, false at 1, true at 2",
		},
	} {
		for _, root := range []string{"", "0", "1", "2"} {
			b, err := bindTo(t, row.graph, root, row.given...)
			if err != nil {
				t.Fatal(err)
			}
			if got := held(b.Pinned); got != row.want || !slices.Contains(b.Notes, row.note) {
				t.Errorf("%q at %q: %s, with the notes %q", row.graph, root, got, b.Notes)
			}
			again, err := pinning.Bind(withConstants, networks.Loaded{Network: b.Network}, nil, b.Lists())
			if err != nil || held(again.Pinned) != row.want {
				t.Errorf("%q at %q is not repeated by %v: %v", row.graph, root, b.Lists(), err)
			}
		}
	}
}

func TestBadValuesAreRefusedWithTheCause(t *testing.T) {
	for _, row := range [][]string{
		{"uid is given 2 values, and the network has 3 nodes", "path:3", "uid=1,2"},
		{"weight is given 3 values, and the network has 2 edges", "path:3", "weight=2,2,2"},
		{"uid is given 10 at node 2, outside its domain 1..9", "path:3", "uid=1,2,10"},
		{"weight is given 3 at the edge from 1 to 2, outside", "path:3", "weight=2,3"},
		{"uid must be distinct, and is given 1 at both node 0 and node 2", "path:3", "uid=1,2,1"},
		{`unknown constant "id"; the choices are uid, weight, up, role`, "path:3", "id=1,2,3"},
		{`unknown constant "x"`, "path:3", "x=0,0,0"},
		{`uid is "", which is not a whole number`, "path:3", "uid=1,2,"},
		{`up is "2", which is neither true nor false`, "path:2", "up=1,2"},
		{`unknown value of role "0"; the choices are host, switch`, "path:2", "role=0,1"},
		{`net:2: node "b" has no uid, though "a" has`, "graph { a [uid=1]\n a -- b }"},
		{"net:2: protocol constants: uid must be distinct", "graph { a [uid=1]\n b [uid=1]\n a -- b }"},
		{"net:2: protocol constants: weight is given 5 at the edge from b to c, outside", "a b 2\nb c 5\n"},
		{`net:1: weight is "2.5", which is not a whole number`, "a b 2.5\nb c 2\n"},
	} {
		if _, err := bindTo(t, row[1], "", row[2:]...); err == nil || !strings.Contains(err.Error(), row[0]) {
			t.Errorf("%q: got %v", row, err)
		}
	}
}

func TestAnAttributeOfTheWrongKindPinsNothing(t *testing.T) {
	b, err := bindTo(t, "source,target,uid\na,b,1\n", "")
	if err != nil || held(b.Pinned) != "" || len(b.Warnings) != 1 ||
		!strings.Contains(b.Warnings[0], "gives uid to edges, and the constant uid belongs to nodes") {
		t.Errorf("%v, %q", err, b.Warnings)
	}
}

func TestAnAttributeInAnotherCaseIsWarnedOf(t *testing.T) {
	for file, spelling := range map[string]string{
		"graph { a [UID=1]; b [UID=2]; a -- b }":                "UID",
		"graph { a [label=UID, Uid=1]; b [Uid=2]; a -- b }":     "Uid",
		"a b {'Weight': 2}\n":                                   "Weight",
		`{"nodes": [{"id": 1, "Role": "host"}], "links": []}`:   "Role",
		"graph [ node [ id 1 UP 1 ] ]":                          "UP",
		"graph { UID -- Weight [label=UP]; Weight [fluid=1]; }": "",
	} {
		b, err := bindTo(t, file, "")
		if err != nil || held(b.Pinned) != "" {
			t.Fatalf("%s: %v", file, err)
		}
		warnings := strings.Join(b.Warnings, "\n")
		isWarned := strings.Contains(warnings,
			"has "+spelling+", which differs from the constant "+strings.ToLower(spelling)+" only in case")
		if spelling == "" && warnings != "" || spelling != "" && !isWarned {
			t.Errorf("%s: %q", file, warnings)
		}
	}
}
