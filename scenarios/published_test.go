package scenarios_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The whole suite is for continuous integration. This takes each protocol's
// first check that must hold, on two nodes if it is a sweep, and its first that must fail.
func TestAQuickPartOfThePublishedSuite(t *testing.T) {
	type suite struct {
		Check []map[string]any `toml:"check"`
	}
	var whole, part suite
	if err := toml.Unmarshal(checktest.Must(os.ReadFile("suites/published.toml")), &whole); err != nil {
		t.Fatal(err)
	}
	taken := map[[2]any]bool{}
	for _, c := range whole.Check {
		if kind := [2]any{c["protocol"], c["violates"] != nil}; !taken[kind] {
			taken[kind] = true
			if c["nodes"] != nil {
				c["nodes"] = "2"
				delete(c, "counts")
			}
			part.Check = append(part.Check, c)
		}
	}
	r := runSuite(t, checktest.File(t, "part.toml", string(checktest.Must(toml.Marshal(part)))))
	for _, row := range r.Checks {
		if row.Met != invariants.Holds {
			t.Errorf("%s: %v", row.Command, row.Problems)
		}
	}

	// What check list says that a script needs is what the suite finds enough.
	docs := string(checktest.Must(os.ReadFile("../docs/library.md")))
	for _, l := range scenarios.Library() {
		if !l.Script || l.Name == "dfs" {
			continue // the paper's suite has it
		}
		if !slices.ContainsFunc(whole.Check, func(c map[string]any) bool {
			daemon, _ := c["daemon"].(string)
			fairness, _ := c["fairness"].(string)
			return c["protocol"] == l.Name && c["violates"] == nil &&
				checktest.Must(model.ParseDaemon(daemon)) == l.Daemon && checktest.Must(model.ParseFairness(fairness)) == l.Fairness
		}) {
			t.Errorf("no check shows that %s holds under the %s daemon with fairness %s", l.Name, l.Daemon, l.Fairness)
		}
		if !strings.Contains(docs, "| `"+l.Name+"` |") {
			t.Errorf("docs/library.md has no row for %s", l.Name)
		}
	}
}
