// Package script loads a protocol written in Starlark into package model.
package script

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/advice"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/released"
)

const maxSize = 1 << 20 // of a script

// probeSetting is that of ring:4, for which a script is first run.
var probeSetting = model.Setting{Nodes: 4, MaxDegree: 2}

// A Resolver returns the built-in protocol that a script names in on_top_of.
type Resolver func(name string) (model.Definition, error)

// A script is a compiled file, with what its text and a first run of it have shown.
type script struct {
	program      *dialect.Program
	spelling     *advice.Spelling
	textWarnings []string

	params     []model.Param // its own
	base       *base         // what it stands on, if anything
	assumption *assumed      // nil if it calls no assumes
	// probeErr is the first run's. It can wait for a real network, since the
	// script may not be meant for that size.
	probeErr error
}

// A loaded protocol comes with all the hashes that work on it may be stored under.
type loaded struct {
	model.Definition
	hashes released.Hashes
}

// Load compiles a script. Its body runs again for each size and each choice of parameters.
func Load(f *textfile.File, builtIn Resolver) (model.Definition, error) {
	protocol, err := loader{builtIn: builtIn}.load(f)
	return protocol.Definition, err
}

// Recognize reports whether a hash is one that some release gave to this very script. If so, what is
// stored under it may be taken up, unless there is an error: that says how the release may have misread the script.
func Recognize(f *textfile.File, builtIn Resolver, hash string) (isSameScript bool, err error) {
	protocol, err := loader{builtIn: builtIn}.load(f)
	if err != nil {
		return false, err
	}
	reason, isEarlier := protocol.hashes.Earlier[hash]
	if reason != "" {
		return true, fmt.Errorf("%s has not changed, but the earlier release that checked it %s", f.Name, reason)
	}
	return isEarlier || hash == protocol.Hash, nil
}

func (l loader) load(f *textfile.File) (loaded, error) {
	s, err := compile(f)
	if err != nil {
		return loaded{}, err
	}
	probe := s.probe()
	d := model.Definition{Name: f.Name, Summary: "a script", Params: s.params, Build: s.build}
	s.assumption = s.findAssumption(probe)
	d.Assumes = s.assumption.all()
	d.HasInteractions = s.rehearseUntil(probe, "interaction", (*body).hasInteractions).hasInteractions()
	reading := released.Script{Tree: s.program.Tree, Words: probe, Globals: probe.top.Globals, IsMisspelt: probe.isMisspelt}
	if s.base != nil {
		s.base.loaded, err = l.beneath(f, s.base.name)
		if err == nil {
			d.Params, err = mergeParams(s.params, s.base.Params)
		}
		if err != nil {
			return loaded{}, fmt.Errorf("%s: on_top_of: %w", s.base.at, err)
		}
		d.Assumes = d.Assumes.Or(s.base.Assumes)
		reading.Beneath = &s.base.hashes
	}
	hashes := reading.Hashes()
	d.Hash = hashes.Current
	return loaded{d, hashes}, nil
}

func loadBuiltIn(builtIn Resolver, name string) (loaded, error) {
	d, err := builtIn(name)
	return loaded{d, released.Unchanged(cmp.Or(d.Hash, d.Name))}, err
}

func compile(f *textfile.File) (*script, error) {
	if len(f.Text) > maxSize {
		return nil, f.Errorf(0, "a script may have at most %s", words.Bytes(maxSize))
	}
	program, err := dialect.Compile(f.Name, f.Text, new(body).predeclared())
	if err != nil {
		return nil, err
	}
	warnings, err := advice.OnText(program.Tree)
	if err != nil {
		return nil, err
	}
	return &script{program: program, spelling: advice.NewSpelling(program.Tree), textWarnings: warnings}, nil
}

// probe runs the body with the defaults, to find the parameters and the base.
func (s *script) probe() *body {
	b := &body{script: s, setting: probeSetting, rehearsal: true}
	b.param = func(p parameter) (string, error) {
		if !s.hasParam(p.Name) {
			p.Default = func(setting model.Setting) int { return s.defaultOf(setting, p.Name) }
			p.DefaultText = s.describeDefault(p)
			s.params = append(s.params, p.Param)
		}
		return p.fallback, nil
	}
	s.probeErr = b.run()
	s.base = b.standsOn
	return b
}

func (s *script) hasParam(name string) bool {
	return slices.ContainsFunc(s.params, func(p model.Param) bool { return p.Name == name })
}

// defaultOf runs the body as far as a parameter, whose default may depend on n
// and on the parameters before it.
func (s *script) defaultOf(setting model.Setting, name string) (value int) {
	errFound := errors.New("found")
	b := &body{script: s, setting: setting, rehearsal: true}
	b.param = func(p parameter) (string, error) {
		if p.Name != name {
			return setting.Choice(p.Name), nil
		}
		value, _ = strconv.Atoi(p.fallback) // param has checked it
		return "", errFound
	}
	if err := b.run(); err != nil && !errors.Is(err, errFound) {
		panic(err)
	}
	return value
}

func (s *script) build(setting model.Setting) (*model.Protocol, error) {
	b := &body{script: s, setting: setting}
	b.param = func(p parameter) (string, error) {
		if !s.hasParam(p.Name) {
			return "", errors.Join(errors.New("parameters must be declared for every n, so put them first"), s.probeErr)
		}
		return setting.Choice(p.Name), nil
	}
	if err := b.run(); err != nil {
		return nil, err
	}
	switch {
	case s.base != nil && b.standsOn == nil:
		return nil, fmt.Errorf("%s: %w", s.base.at, errSameBase)
	case s.assumption.all() != b.assumed.all():
		return nil, fmt.Errorf("%s: %w", cmp.Or(b.assumed, s.assumption).at, errSameAssumptions)
	case !b.hasLegitimacy:
		return nil, errors.New("the script never calls legitimate(...)")
	}
	if err := b.checkInteractions(); err != nil {
		return nil, err
	}
	return b.protocol(), nil
}
