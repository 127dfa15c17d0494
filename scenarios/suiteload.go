package scenarios

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/scenarios/internal/suitefile"
	"github.com/stabcheck/stabcheck/scenarios/internal/sweepplan"
)

//go:embed suites/*.toml suites/v*/*.toml
var suiteFiles embed.FS

// Suites names the built-in suites.
func Suites() []string { return []string{"paper", "nightly", "published"} }

// A Suite is a list of checks, each with what it is expected to give.
type Suite struct {
	Name, Title string
	checks      []check
	hash        string
	firstHash   string // as the first release worked it out
	// secondHash is the second release's, which had other editions of some of the library's scripts.
	secondHash string
	notes      []string
	warnings   []string // about the checks' inputs
}

// A check is an entry of a suite's file, or one cell of its matrix.
type check struct {
	Name string `toml:"name"`
	Job
	Matrix suitefile.Matrix `toml:"matrix"`
	suitefile.Expectation
	suitefile.Budget
}

// LoadSuite reads a built-in suite, or a TOML file.
func LoadSuite(name string) (*Suite, error) {
	if slices.Contains(Suites(), name) {
		return loadBuiltIn(name, "suites/")
	}
	f, err := textfile.Read(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, words.Unknown("suite", name, append(Suites(), "or a TOML file that exists")...)
	}
	if err != nil {
		return nil, err
	}
	return parseSuite(f)
}

func loadBuiltIn(name, folder string) (*Suite, error) {
	data, err := suiteFiles.ReadFile(folder + name + ".toml")
	if err != nil {
		return nil, err
	}
	f, err := textfile.Decode(name, data)
	if err != nil {
		return nil, err
	}
	return parseSuite(f)
}

// contentsKey is that of a suite's hash in its job.
const contentsKey = "contents of the suite and its files"

// editionFor returns the suite to run: an earlier edition of it, or of the library's
// scripts, if the run resumes a state directory which that edition began, and otherwise s.
// The files in suites/v1 and v2 are known by their hashes, so they must never change.
func (s *Suite) editionFor(res invariants.Resources) (*Suite, error) {
	if !res.Resume {
		return s, nil
	}
	stored := statedir.JobAt(res.StateDir)[contentsKey]
	if stored == s.secondHash {
		return s.withSecondLibrary(), nil
	}
	if !slices.Contains(Suites(), s.Name) {
		return s.asFirstHashed(res)
	}
	for _, folder := range []string{"suites/v1/", "suites/v2/"} {
		earlier, err := loadBuiltIn(s.Name, folder)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return nil, err
		case stored == earlier.secondHash:
			earlier.notes = append(earlier.notes,
				"the state directory holds an earlier edition of this suite, so that edition's checks were run")
			return earlier.withSecondLibrary(), nil
		}
	}
	return s, nil
}

// withSecondLibrary returns the suite with the library's scripts as the second release had them.
func (s *Suite) withSecondLibrary() *Suite {
	earlier := *s
	earlier.hash, earlier.checks = s.secondHash, slices.Clone(s.checks)
	for i := range earlier.checks {
		earlier.checks[i].usesSecondLibrary = true
	}
	return &earlier
}

func parseSuite(f *textfile.File) (*Suite, error) {
	file, err := suitefile.Parse[check](f)
	if err != nil {
		return nil, err
	}
	s := &Suite{Name: f.Name, Title: file.Title, notes: f.Notes}
	tried := map[string]bool{} // by command
	for i, entry := range file.Entries {
		if err := s.addEntry(entry, tried); err != nil {
			return nil, file.Refuse(i, entry.Name, err)
		}
	}
	s.hash = hashInputs(f.Text, s.checks, builtIn.RunningScript, contentsOf)
	s.secondHash = hashInputs(f.Text, s.checks, builtIn.ReleasedScript, contentsOf)
	s.firstHash = hashInputs(f.Text, s.checks, builtIn.ReleasedScript, textOf)
	return s, nil
}

func (s *Suite) addEntry(entry check, tried map[string]bool) error {
	checks, err := entry.expand(filepath.Dir(s.Name), suitefile.MaxChecks-len(s.checks))
	if err != nil {
		return err
	}
	for _, c := range checks {
		if tried[c.Command()] {
			continue
		}
		tried[c.Command()] = true
		warnings, err := c.tryInputs()
		// These two are left for the check to say when it runs.
		if err != nil && !errors.Is(err, fault.ErrTooLarge) && !errors.Is(err, model.ErrNotApplicable) {
			return err
		}
		s.warnings = union(s.warnings, warnings)
	}
	s.checks = append(s.checks, checks...)
	return nil
}

// expand checks an entry, and returns one check for each cell of its matrix.
func (c check) expand(dir string, room int) (all []check, err error) {
	if c.Name == "" {
		return nil, errors.New("it needs a name")
	}
	if c.Kind == "hunt" && c.Violates == "" {
		c.Expect = cmp.Or(c.Expect, invariants.Inconclusive)
	}
	if c.Kind == "hunt" && (c.Expect == invariants.Holds || len(c.Lemmas) > 0) {
		return nil, errors.New(`a hunt never holds, and measures no lemma; expect "inconclusive", or name what it violates`)
	}
	if err := c.Resolve(c.Rounds); err != nil {
		return nil, err
	}
	if _, _, err := c.Limits(); err != nil {
		return nil, err
	}
	cells, err := c.Matrix.Cells(suitefile.Cell{
		Name: c.Name, Protocol: c.Protocol, Graph: c.Graph, Set: retypeMap[string](c.Set),
		Daemon: c.Daemon, Fairness: c.Fairness, Atomicity: c.Atomicity, From: c.From,
	}, room)
	if err != nil {
		return nil, err
	}
	for _, cell := range cells {
		c.Name, c.Protocol, c.Graph, c.Set = cell.Name, cell.Protocol, cell.Graph, retypeMap[Text](cell.Set)
		c.Daemon, c.Fairness, c.Atomicity, c.From = cell.Daemon, cell.Fairness, cell.Atomicity, cell.From
		placed := c
		if err := cmp.Or(placed.validate(), placed.findFilesIn(dir)); err != nil {
			return nil, err
		}
		all = append(all, placed)
	}
	return all, nil
}

// files returns the fields that name a file.
func (j *Job) files() (paths []*string) {
	if script.IsPath(j.Protocol) {
		paths = append(paths, &j.Protocol)
	}
	if networks.IsFile(j.Graph) {
		paths = append(paths, &j.Graph)
	}
	if j.Graphs != "" {
		paths = append(paths, &j.Graphs)
	}
	return paths
}

// findFilesIn makes the job's paths relative to a directory.
func (j *Job) findFilesIn(dir string) error {
	for _, path := range j.files() {
		if *path == "-" {
			return errors.New("a suite cannot read the standard input")
		}
		if !filepath.IsAbs(*path) {
			*path = filepath.Join(dir, *path)
		}
	}
	return nil
}

// tryInputs finds the mistakes in a job that show without a search, so that a suite
// is refused before it has spent any time. It also returns the inputs' warnings.
func (j Job) tryInputs() (warnings []string, err error) {
	if _, err := explore.Faults(cmp.Or(j.From, "all")); err != nil {
		return nil, err
	}
	switch {
	case j.Kind == "hunt":
		return j.tryHunt()
	case j.Kind == "sweep":
		return nil, j.trySweep()
	case j.Kind == "prove":
		_, subject, err := openProof(j.Protocol, j.proofOptions(invariants.Resources{}))
		if err != nil {
			return nil, err
		}
		return subject.Warnings, nil
	case j.Kind == "verify" && j.Nodes != "":
		_, _, err := networks.OfSizes(string(j.Nodes))
		return nil, err
	case j.Kind == "verify":
		l, err := j.network().Load(networks.Checkable)
		return l.Warnings, err
	}
	b, err := j.bind(invariants.Resources{})
	if err != nil {
		return nil, err
	}
	warnings = slices.Concat(b.Warnings, b.Pinned.Protocol().Warnings)
	return warnings, invariants.Refusal(b.Pinned, j.options(invariants.Resources{}))
}

// trySweep tries the first network.
func (j Job) trySweep() error {
	d, err := Protocol(j.Protocol)
	if err != nil {
		return err
	}
	o, err := j.sweepOptions(invariants.Resources{}, Shard{}).resolved(d.Assumes)
	if err != nil {
		return err
	}
	s, err := openSweep(d, o)
	if err != nil {
		return err
	}
	first, err := sweepplan.First(s.Networks)
	if first == nil {
		return err
	}
	sys, err := s.Bind(first)
	if err != nil {
		return err
	}
	err = invariants.Refusal(sys, s.Options)
	if errors.Is(err, invariants.ErrNoStart) {
		return nil
	}
	return err
}

// hashInputs covers the files that a suite names, so that a resumed or merged
// run notices a change in any of them.
func hashInputs(text string, checks []check, builtInText, read func(name string) string) string {
	digest := sha256.New()
	digest.Write([]byte(text))
	seen := map[string]bool{}
	for _, c := range checks {
		digest.Write([]byte(builtInText(c.Protocol)))
		for _, path := range c.files() {
			if !seen[*path] {
				seen[*path] = true
				digest.Write([]byte(read(*path)))
			}
		}
	}
	return fmt.Sprintf("sha256:%x", digest.Sum(nil))
}

// contentsOf returns a file's text. That of a script is followed by its hash, if
// the hash covers more than the text, such as a lower layer.
func contentsOf(path string) string {
	text := textOf(path)
	if !script.IsPath(path) {
		return text
	}
	d, err := Protocol(path)
	if err != nil || d.Hash == hashOfText(text) {
		return text
	}
	return text + d.Hash
}

func textOf(path string) string {
	f, err := textfile.Read(path)
	if err != nil { // and then the suite was refused
		return ""
	}
	return f.Text
}

func hashOfText(text string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))) }
