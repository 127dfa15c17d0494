package library_test

import (
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// secondHashes has the first digits of what the second release printed for each script by its name.
var secondHashes = map[string]string{
	"four-state":             "cf84b9359532",
	"chernoy":                "9d1df33fa5ac",
	"gouda-haddix":           "6e2a610715d8",
	"herman":                 "049b5b05ba74",
	"beauquier":              "2243edd5054f",
	"unison-mutex":           "faf8c8868289",
	"tree-mutex":             "8bb88e437250",
	"unison":                 "27c0863f8fcf",
	"linear-unison":          "503a50e362c7",
	"min-unison":             "5294f9042327",
	"max-unison":             "2bf72209495d",
	"random-unison":          "3e1ec9ef8a11",
	"least-id":               "14223debf474",
	"leader":                 "037927ccc609",
	"centroid@v2":            "fba345a8b877",
	"hoepman":                "858f489449f3",
	"bfs-tree":               "1a445118b414",
	"link-bfs":               "a31a57e4a7ba",
	"shortest-paths@v2":      "ac94d75a4585",
	"heartbeat":              "c3ae9de756d5",
	"coloring":               "ad701dad8e34",
	"id-coloring":            "33564e765680",
	"one-way-coloring":       "5c3af3b9ec26",
	"random-coloring":        "738b381933b0",
	"hsu-huang":              "ab1ea764ad5c",
	"matching":               "85e822593f65",
	"manne":                  "90219ffba5f7",
	"independent-set":        "e69c2d4ee245",
	"turau":                  "680a15c030f1",
	"random-independent-set": "bb82476016e2",
	"dominating-sets":        "e94497733cae",
}

func TestByNameAReleasedScriptKeepsItsHashAndAssumesNothing(t *testing.T) {
	for name, digits := range secondHashes {
		d := checktest.Must(scenarios.Protocol(name))
		if !strings.HasPrefix(d.Hash, "sha256:"+digits) || d.Assumes != (model.Assumptions{}) {
			t.Errorf("%s has the hash %s, and assumes %+v", name, d.Hash, d.Assumes)
		}
	}
}

func TestACopyAssumesWhatTheListSays(t *testing.T) {
	defaults := model.Assumptions{Daemon: model.Distributed, Fairness: model.Unfair}
	for _, l := range scenarios.Library() {
		if !l.Script {
			continue
		}
		got := checktest.Must(scenarios.Protocol(copyOf(t, l.Name))).Assumes.Or(defaults)
		if got.Daemon != l.Daemon || got.Fairness != l.Fairness {
			t.Errorf("a copy of %s assumes %+v, and the list says %s and %s", l.Name, got, l.Daemon, l.Fairness)
		}
	}
}

func TestACopyThatIsWordedOtherwiseIsTheSameProtocol(t *testing.T) {
	for _, name := range []string{"bfs-tree", "heartbeat", "link-bfs"} {
		o := invariants.Options{Fairness: model.Weak}
		got := checktest.Check(t, checktest.System(copyOf(t, name), "path:3"), o)
		want := checktest.Check(t, checktest.System(name, "path:3"), o)
		if got.Verdict != invariants.Holds || got.Transitions != want.Transitions || got.Legitimate != want.Legitimate {
			t.Errorf("%s: the copy gives %+v, and the name %+v", name, got, want)
		}
	}
}
