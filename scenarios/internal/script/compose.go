package script

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
)

// IsPath reports whether a protocol's name is that of a script's file.
func IsPath(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".star") }

// A base is the protocol that a script stands on.
type base struct {
	loaded
	name string // as the script gives it
	at   syntax.Position
}

// mayLink reports whether the base, if there is one, may give nodes a link of that name. It cannot if a variable has the name.
func (b *base) mayLink(name string) bool {
	if b == nil {
		return false
	}
	for _, ports := range []string{"ports:1,3/0,2/1,3/0,2", "ports:1/0,2/1,3/2"} { // a ring and a path
		g, _ := model.ParseNetwork(ports, nil)
		sys, err := b.On(g, nil)
		if err != nil {
			continue
		}
		p := sys.Protocol()
		x := slices.IndexFunc(p.Variables(), func(x model.Variable) bool { return x.Name == name })
		return x < 0 || p.IsInput(model.Var(x))
	}
	return true
}

var errSameBase = errors.New("on_top_of must name the same protocol for every n and every parameter, so put it first")

type loader struct {
	builtIn Resolver
	above   []string // the paths of the scripts that wait for this one
}

// beneath loads the protocol that a script names.
func (l loader) beneath(f *textfile.File, name string) (loaded, error) {
	if !IsPath(name) {
		return loadBuiltIn(l.builtIn, name)
	}
	if !filepath.IsAbs(name) {
		dir, _ := filepath.Split(f.Name) // not cleaned, since ".." after a link is not the folder before it
		name = dir + name
	}
	l.above = append(slices.Clip(l.above), f.Name)
	if i := slices.IndexFunc(l.above, func(path string) bool { return sameFile(path, name) }); i >= 0 {
		return loaded{}, fmt.Errorf("the scripts stand on each other in a circle: %s", strings.Join(append(l.above[i:], name), " on "))
	}
	lower, err := textfile.Read(name)
	if err != nil {
		stem := strings.TrimSuffix(filepath.Base(name), ".star")
		if _, unknown := l.builtIn(stem); unknown == nil {
			err = fmt.Errorf("%w; for the built-in protocol, write %q", err, stem)
		}
		return loaded{}, fmt.Errorf("cannot read the script: %w", err)
	}
	return l.load(lower)
}

func sameFile(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}

// mergeParams lists the parameters of both layers. One that both declare is
// shared, with the upper layer's default.
func mergeParams(upper, lower []model.Param) ([]model.Param, error) {
	all := slices.Clone(upper)
	for _, p := range lower {
		i := slices.IndexFunc(upper, func(q model.Param) bool { return q.Name == p.Name })
		if i < 0 {
			all = append(all, p)
			continue
		}
		own := &all[i]
		if !takesValuesOf(p, *own) {
			return nil, fmt.Errorf("both protocols have a parameter %s, and the one beneath cannot take this one's values; rename it",
				p.Name)
		}
		own.Min, own.Doc = max(own.Min, p.Min), cmp.Or(own.Doc, p.Doc)
	}
	return all, nil
}

func takesValuesOf(lower, upper model.Param) bool {
	if len(upper.Choices) == 0 {
		return len(lower.Choices) == 0
	}
	return !slices.ContainsFunc(upper.Choices, func(c string) bool { return !slices.Contains(lower.Choices, c) })
}

func (b *body) onTopOf(a arguments) error {
	var name string
	if err := a.unpack("protocol", &name); err != nil {
		return err
	}
	switch {
	case b.standsOn != nil:
		return errors.New("on_top_of is called twice; have the one protocol stand on the other")
	case b.hasDeclared:
		return errors.New("on_top_of must come before the variables, actions and claims")
	}
	b.standsOn = &base{name: name, at: a.at}
	if b.rehearsal {
		return nil
	}
	if b.base == nil || b.base.name != name {
		return errors.Join(errSameBase, b.probeErr)
	}
	lower, err := b.base.Build(b.setting)
	if err != nil {
		return fmt.Errorf("protocol %s: %w", b.base.Name, err)
	}
	b.lower = lower
	// The upper layer is declared a call at a time, and composed at the end.
	model.Compose("", b.lower, func(upper *model.Protocol) { b.proto = *upper })
	for i, x := range b.lower.Variables() {
		if b.lower.IsInput(model.Var(i)) {
			b.links[x.Name] = model.Var(i)
		} else {
			b.variables = append(b.variables, variable{model.Var(i), x})
		}
	}
	return nil
}

// isBeneath reports whether a variable belongs to the lower layer.
func (b *body) isBeneath(x model.Var) bool {
	return b.lower != nil && int(x) < len(b.lower.Variables())
}

// composed returns the script's own protocol on top of the lower layer, if it has one.
func (b *body) composed() *model.Protocol {
	if b.lower == nil {
		return &b.proto
	}
	return model.Compose("", b.lower, func(upper *model.Protocol) { *upper = b.proto })
}
