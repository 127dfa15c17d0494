// Package library finds protocols by name, and knows what the built-in ones assume.
package library

import (
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/stabcheck/stabcheck/examples"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
)

// A Library is the built-in protocols.
type Library struct {
	// Scripts has library/NAME.star for each that is neither Go nor an example, and
	// library/v2/NAME.star for each whose rules or claims were worded otherwise in the second release.
	Scripts fs.FS
}

// A Listing says what a built-in protocol solves, and what it needs.
type Listing struct {
	Name, Problem, Summary string
	// Daemon and Fairness are the least that its claims assume.
	Daemon   model.Daemon
	Fairness model.Fairness
	// Script says that [Library.Source] has its text.
	Script bool
}

// Listings lists the built-in protocols, by problem.
func (l Library) Listings() (all []Listing) {
	for _, shelf := range shelves {
		for _, p := range shelf.protocols {
			if d, ok := goProtocol(p.name); ok {
				p.summary = d.Summary
			}
			_, hasScript := l.script(p.name)
			all = append(all, Listing{p.name, shelf.problem, p.summary, p.daemon, p.fairness, hasScript})
		}
	}
	return all
}

func shelvedAs(name string) (shelved, bool) {
	for _, shelf := range shelves {
		for _, p := range shelf.protocols {
			if p.name == name {
				return p, true
			}
		}
	}
	return shelved{}, false
}

// names lists the built-in protocols: those written in Go, and then the scripts.
func names() (all []string) {
	for _, d := range goProtocols() {
		all = append(all, d.Name)
	}
	for _, shelf := range shelves {
		for _, p := range shelf.protocols {
			if !slices.Contains(all, p.name) {
				all = append(all, p.name)
			}
		}
	}
	return all
}

func goProtocol(name string) (model.Definition, bool) {
	for _, d := range goProtocols() {
		if d.Name == name {
			return d, true
		}
	}
	return model.Definition{}, false
}

// Protocols returns the built-in protocols: those written in Go, and then the scripts.
func (l Library) Protocols() (all []model.Definition) {
	for _, name := range names() {
		d, err := l.Protocol(name)
		if err != nil {
			panic(err) // the tests load every one
		}
		all = append(all, d)
	}
	return all
}

// Protocol returns a built-in protocol or, for a path that ends in ".star", a script.
func (l Library) Protocol(name string) (model.Definition, error) {
	if script.IsPath(name) {
		f, err := textfile.Read(name)
		if err != nil {
			return model.Definition{}, fmt.Errorf("cannot read the script: %w", err)
		}
		return script.Load(f, l.Released)
	}
	return l.load(name, l.RunningScript(name))
}

// load returns a built-in protocol, given the text that it is to run if it is not Go.
func (l Library) load(name, text string) (model.Definition, error) {
	if d, ok := goProtocol(name); ok {
		return d, nil
	}
	p, isBuiltIn := shelvedAs(withoutEdition(name))
	if !isBuiltIn {
		return model.Definition{}, unknown(name)
	}
	d, err := script.Load(&textfile.File{Name: p.name, Text: text}, l.Released)
	d.Summary = p.summary
	return d, err
}

func unknown(name string) error {
	if _, err := os.Stat(name + ".star"); err == nil {
		return fmt.Errorf("unknown protocol %q; for the script, write %q", name, name+".star")
	}
	return fmt.Errorf("%w, and a script's name ends in .star", notBuiltIn(name))
}

// Source returns a built-in protocol as a script. Some that run as Go have a
// script with the same rules.
func (l Library) Source(name string) (string, error) {
	if withoutEdition(name) != name {
		return l.ReleasedScript(name), nil
	}
	if _, ok := shelvedAs(name); !ok {
		return "", notBuiltIn(name)
	}
	text, ok := l.script(name)
	if !ok {
		return "", fmt.Errorf("%s is written in Go, and has no script; on_top_of(%[1]q) builds on it", name)
	}
	return text, nil
}

// script returns today's text.
func (l Library) script(name string) (text string, found bool) {
	if text, ok := l.file("library/" + name); ok {
		return text, true
	}
	text, found = example(name)
	return text + aroundExamples[name].assumes, found
}

func (l Library) file(stem string) (text string, found bool) {
	data, err := fs.ReadFile(l.Scripts, stem+".star")
	return string(data), err == nil
}

// example returns one of the example scripts, with its credit and its bound.
func example(name string) (text string, found bool) {
	around, isShelved := aroundExamples[name]
	rules, err := examples.Scripts.ReadFile(name + ".star")
	text = around.credit + "\n#\n" + string(rules)
	if around.bound != "" {
		text += around.bound + "\n"
	}
	return text, isShelved && err == nil
}

// UnmetNeeds says where a check asks more of a built-in protocol than it claims.
func UnmetNeeds(name string, daemon model.Daemon, fairness model.Fairness) (warnings []string) {
	p, isBuiltIn := shelvedAs(name)
	assumed, _ := schedule.Named(p.daemon)
	used, err := schedule.Named(daemon)
	if !isBuiltIn || err != nil { // a stored result may name any daemon
		return nil
	}
	if !assumed.Includes(used) {
		warnings = append(warnings, fmt.Sprintf("%s is meant for --daemon %s", name, p.daemon))
	}
	canStarve := fairness == model.Unfair && used.MayRest(true) && !used.Draws
	if canStarve && p.fairness != model.Unfair {
		warnings = append(warnings, fmt.Sprintf("%s needs --fairness %s", name, p.fairness))
	}
	return warnings
}
