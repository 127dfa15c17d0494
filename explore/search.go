package explore

import (
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/explicit"
	"github.com/stabcheck/stabcheck/explore/internal/multisets"
	"github.com/stabcheck/stabcheck/explore/internal/symbolic"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/model"
)

// A Search is the graph of configurations that a system can reach.
// [Search.Cover] builds it, and [Search.Ask] then asks about it.
type Search struct {
	engine engine.Engine
	dir    *statedir.Dir
	tosses bool

	convergence *Answer // once a shorthand has asked
	avoided     int     // how many loops Avoiding has looked for
}

// A resumable engine has touched no file until it is given its state directory.
type resumable interface {
	engine.Engine
	Resume(*statedir.Dir) error
}

// New prepares a search, or refuses one that cannot fit. It must be closed.
func New(sys *model.System, options Options) (*Search, error) {
	e, job, err := choose(sys, options)
	if err != nil {
		return nil, err
	}
	s := &Search{engine: e, tosses: sys.TossesUnder(options.Daemon)}
	s.dir, err = statedir.Open(options.StateDir, job, options.Resume)
	if s.dir != nil {
		err = e.Resume(s.dir)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Refusal returns the error with which [New] would refuse the options, and
// touches no file.
func Refusal(sys *model.System, options Options) error {
	if o, err := options.resolved(sys); err == nil && o.Store == "symbolic" {
		return symbolic.Refusal(sys, o)
	}
	e, _, err := choose(sys, options)
	if err != nil {
		return err
	}
	return e.Close()
}

// choose returns the engine for the options, and the job of its state directory.
func choose(sys *model.System, options Options) (resumable, statedir.Job, error) {
	o, err := options.resolved(sys)
	if err != nil {
		return nil, nil, err
	}
	job := func() statedir.Job {
		return Job(sys, Options{Daemon: model.Daemon(o.Daemon.Name), From: o.From, Abstract: o.Abstract, Omit: options.Omit})
	}
	if o.Store == "symbolic" {
		e, err := symbolic.New(sys, o, visiting)
		if err != nil {
			return nil, nil, err
		}
		return e, job(), nil
	}
	if o.Store == multisets.Store {
		e, err := multisets.New(sys, o)
		if err != nil {
			return nil, nil, err
		}
		return e, job(), nil
	}
	var unknown model.Var
	if o.Abstract {
		if sys, unknown, err = sys.Abstract(); err != nil {
			return nil, nil, err
		}
	}
	e, err := explicit.New(sys, unknown, o)
	if err != nil {
		return nil, nil, err
	}
	return e, job(), nil
}

func visiting(sys *model.System, o engine.Options) (engine.Engine, error) {
	search, err := explicit.New(sys, 0, o)
	if err != nil {
		return nil, err
	}
	return search, nil
}

// Job names what a search of the system depends on, for its state directory.
func Job(sys *model.System, o Options) map[string]string {
	origin := sys.Origin()
	job := map[string]string{
		"protocol": origin.Protocol, "script hash": origin.Hash, "network": sys.Network().String(),
		"daemon": string(o.Daemon), "from": o.From, "abstract": fmt.Sprint(o.Abstract),
	}
	for name, value := range origin.Params {
		job["parameter "+name] = value
	}
	if sys.Atomicity() != model.Composite {
		job["atomicity"] = string(sys.Atomicity())
	}
	for _, c := range sys.Constants() {
		if c.Given != nil {
			job["given "+c.Name] = fmt.Sprint(c.Given)
		}
	}
	for name, values := range sys.Started() {
		job["start "+name] = fmt.Sprint(values)
	}
	if o.Omit != OmitNothing {
		job["omission"] = fmt.Sprint(o.Omit)
	}
	if len(origin.Params) == 0 && origin.Hash == "" {
		// Nothing else tells one edit of a Go protocol from the next.
		job["configurations"] = sys.Size().String()
		job["actions"] = sys.MoveName(1<<len(sys.Protocol().Actions) - 1)
	}
	return job
}

// Cover visits every reachable configuration, and leaves Acyclic and Longest out.
// With an error that is [Unfinished], it returns what it has so far.
func (s *Search) Cover(ctx context.Context) (Survey, error) {
	survey, err := s.engine.Survey(ctx)
	return surveyOf(survey), err
}

// PathTo returns a shortest execution from a start to a witness of the survey. For a
// copy whose Depth is 0 it takes no search, and returns the witness by itself.
func (s *Search) PathTo(ctx context.Context, w *Witness) (*Path, error) {
	return pathOf(s.engine.PathTo(ctx, (*engine.Witness)(w)))
}

// Resting returns, after the survey of an abstraction, the configurations in
// which a real execution might end. Their stale variables mean nothing.
func (s *Search) Resting() ([]*model.Config, error) {
	if e, ok := s.engine.(engine.Abstracting); ok {
		return e.Resting()
	}
	return nil, fmt.Errorf("the %s store searches no abstraction", s.Store())
}

// Store names the store that the search is on.
func (s *Search) Store() string { return s.engine.Store() }

// Suspend saves a checkpoint, if there is a state directory and something new
// to keep. Call it when a search is left unfinished.
func (s *Search) Suspend() error { return s.engine.Suspend() }

// Close frees the search's memory and its temporary files.
func (s *Search) Close() error {
	err := s.engine.Close()
	s.dir.Close()
	s.dir = nil
	return err
}
