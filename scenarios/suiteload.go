package scenarios

import (
	"cmp"
	"embed"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/suitefile"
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

// SuiteTitle returns the title of one of the [Suites]. Unlike [LoadSuite], it does not try the checks' inputs, which can take seconds.
func SuiteTitle(name string) (string, error) {
	f, err := readBuiltIn(name, "suites/")
	if err != nil {
		return "", err
	}
	file, err := suitefile.Parse[check](f)
	if err != nil {
		return "", err
	}
	return file.Title, nil
}

func loadBuiltIn(name, folder string) (*Suite, error) {
	f, err := readBuiltIn(name, folder)
	if err != nil {
		return nil, err
	}
	return parseSuite(f)
}

func readBuiltIn(name, folder string) (*textfile.File, error) {
	data, err := suiteFiles.ReadFile(folder + name + ".toml")
	if err != nil {
		return nil, err
	}
	return textfile.Decode(name, data)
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
