package dfs

import "github.com/stabcheck/stabcheck/model"

// WithLemmas returns [Silent] with the steps of its proof as further properties.
func WithLemmas() model.Definition {
	d := Silent()
	silent := d.Build
	d.Name, d.Summary = "dfs-lemmas", "dfs, with the three lemmas of its proof"
	d.Build = func(set model.Setting) (*model.Protocol, error) {
		p, err := silent(set)
		if err != nil {
			return nil, err
		}
		p.Lemmas = []model.Lemma{inStep(p), marks(p, set), sound(p)}
		return p, nil
	}
	return d
}

// inStep is what the unison is for: the pulses of neighbours come to differ by at most one.
func inStep(p *model.Protocol) model.Lemma {
	s := &pulses{pulse: p.Lookup("pulse")}
	return model.Lemma{Name: "in-step", Then: model.AllNodes(func(v model.View) bool {
		own := v.Get(s.pulse)
		return s.neighborsIn(v, own-1, own+1)
	})}
}

// marks says that the marker's time is enough, and that no node raises a false alarm. From
// a clean start at wait, the bound leaves room for each node's ticks and for no other step.
func marks(p *model.Protocol, set model.Setting) model.Lemma {
	pulse, parent, next, in, out := p.Lookup("pulse"), p.Lookup("parent"), p.Lookup("next"), p.Lookup("in"), p.Lookup("out")
	wait := set.Int("wait")
	isClean := func(v model.View) bool {
		return v.Get(pulse) == wait && v.Get(parent) == model.Nil && v.Get(next) == model.Nil && v.Get(in) == 0 && v.Get(out) == 0
	}
	ticks := set.Nodes * markerSteps(set.Nodes)
	return model.Lemma{Name: "marks", Given: model.AllNodes(isClean), Then: p.Legitimate, Bounds: model.Bounds{Steps: &ticks}}
}

// sound is the verifier's part: where every node has finished and accepts, the tree is right.
func sound(p *model.Protocol) model.Lemma {
	return model.Lemma{
		Name:   "sound",
		Given:  model.Predicate{Everywhere: p.Legitimate.Everywhere},
		Then:   p.Legitimate,
		Bounds: model.Bounds{Steps: new(0)},
	}
}
