package report

import (
	"cmp"
	"encoding/xml"
	"fmt"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// In JUnit's terms a violation is a failure. What was not decided is an error,
// since a dashboard would show a skipped test as green. Only what was left out on purpose is skipped.
type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr,omitempty"`
	Cases    []junitCase `xml:"testcase"`
	// uses counts how often each name was asked for.
	uses map[string]int
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Seconds float64       `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// distinct numbers a name that is taken. Of tests with one name, GitLab shows only the first.
func (s *junitSuite) distinct(name string) string {
	if s.uses == nil {
		s.uses = map[string]int{}
	}
	name = words.Plain(name) // XML would turn all control characters into one
	s.uses[name]++
	if s.uses[name] > 1 {
		return s.distinct(fmt.Sprintf("%s (%d)", name, s.uses[name]))
	}
	return name
}

func (s *junitSuite) add(name string, seconds float64, verdict invariants.Verdict, p junitProblem) {
	c := junitCase{Class: s.Name, Name: s.distinct(name), Seconds: seconds}
	switch verdict {
	case invariants.Holds:
	case invariants.Violated:
		c.Failure = &p
		s.Failures++
	default:
		c.Error = &p
		s.Errors++
	}
	s.Cases = append(s.Cases, c)
	s.Tests++
}

func (s *junitSuite) addProperties(properties []invariants.Property, reason string) {
	for _, p := range properties {
		problem := junitProblem{Message: cmp.Or(p.Detail, reason)}
		if p.Trace != nil {
			problem.Text = Steps(p.Trace)
		}
		s.add(p.Name, 0, p.Verdict, problem)
	}
}

func (s *junitSuite) skip(name string) {
	s.Cases = append(s.Cases, junitCase{Class: s.Name, Name: s.distinct(name), Skipped: &junitProblem{Message: "it was left out"}})
	s.Skipped++
	s.Tests++
}

// addSweep has the whole sweep as one test, and then, if that is more to tell, each lemma and each property that fails.
func (s *junitSuite) addSweep(r *scenarios.SweepResult, d *document) {
	s.addWhole(r, d)
	if len(r.Lemmas) == 0 && len(r.Failures) <= 1 {
		return
	}
	for _, f := range r.Failures {
		f.Detail = "On " + f.Graph + ": " + f.Detail
		s.addProperties([]invariants.Property{f.Property}, "")
	}
	for _, l := range r.Lemmas {
		if l.Verdict != invariants.Violated {
			s.add(l.Name, 0, l.Verdict, junitProblem{Message: r.Reason})
		}
	}
}

func (s *junitSuite) addWhole(result scenarios.Result, d *document) {
	s.add(cmp.Or(d.Command, d.Title), 0, d.Verdict, junitProblem{d.verdictLine(), Text(result)})
}

func junit(result scenarios.Result, d *document) junitSuite {
	s := junitSuite{Name: d.Title}
	if d.Shard.Count > 0 {
		s.Name += ", shard " + d.Shard.String() // a dashboard pools the shards' files
	}
	switch r := result.(type) {
	case *scenarios.RunResult:
		s.addProperties(r.Properties, r.Reason)
	case *scenarios.SweepResult:
		s.addSweep(r, d)
	case *scenarios.ProofResult:
		s.addProof(r)
	case *scenarios.HuntResult:
		s.addProperties(r.Properties, cmp.Or(r.Reason, "the hunt ended at its first counterexample"))
	case *scenarios.VerifyResult:
		s.addProperties(r.Properties[:], r.Reason)
	case *scenarios.SuiteResult:
		for _, c := range r.Checks {
			p := junitProblem{Message: problem(c)}
			if c.Result != nil && c.Met != invariants.Holds {
				p.Text = Text(c.Result)
			}
			s.add(c.Name+": "+c.Command, c.Seconds, c.Met, p)
		}
	}
	// The file must never look better than the verdict.
	if s.Tests == 0 || d.Verdict != invariants.Holds && s.Failures+s.Errors == 0 {
		s.addWhole(result, d)
	}
	for _, name := range d.LeftOut {
		s.skip(name)
	}
	return s
}

func (s junitSuite) document() ([]byte, error) {
	data, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   junitSuite
	}{Suite: s}, "", "  ")
	return []byte(xml.Header + string(data) + "\n"), err
}
