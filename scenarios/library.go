package scenarios

import (
	"embed"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
)

//go:embed library/*.star library/v2/*.star
var libraryFiles embed.FS

var builtIn = library.Library{Scripts: libraryFiles}

// A Listing says what a built-in protocol solves, and what it needs.
type Listing struct {
	Name, Problem, Summary string
	// Daemon and Fairness are the least that its claims assume.
	Daemon   model.Daemon
	Fairness model.Fairness
	// Script says that [Source] has its text.
	Script bool
}

// Library lists the built-in protocols, by problem.
func Library() (all []Listing) {
	for _, l := range builtIn.Listings() {
		all = append(all, Listing(l))
	}
	return all
}

// Protocols lists the built-in protocols: those written in Go, and then the scripts.
func Protocols() []model.Definition { return builtIn.Protocols() }

// Protocol returns a built-in protocol or, for a path that ends in ".star", a script.
func Protocol(name string) (model.Definition, error) { return builtIn.Protocol(name) }

// Source returns a built-in protocol as a script, to copy and change. Some that
// run as Go have a script with the same rules.
func Source(name string) (string, error) { return builtIn.Source(name) }

// listedNeeds is empty for a protocol that is not built in.
func listedNeeds(protocol string) model.Assumptions {
	for _, l := range builtIn.Listings() {
		if l.Name == protocol {
			return model.Assumptions{Daemon: l.Daemon, Fairness: l.Fairness}
		}
	}
	return model.Assumptions{}
}
