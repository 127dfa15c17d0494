package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
)

// furtherLemmas are added to the example. They have no bound, and so take no measure but steps. The bound
// has convergence take that measure too.
const furtherLemmas = `
bound(steps = 1000)
lemma("arrives", then = right)
lemma("roots", then = rooted)
lemma("climbs", then = not_low)
lemma("descends", given = [rooted, not_low], then = right)
lemma("from-root", given = rooted, then = right)
`

const fiveLemmas = "arrives,roots,climbs,descends,from-root"

// noise is what two timings of the same work may differ by.
const noise = 1.15

// lemmas holds a lemma's cost against that of convergence, at sizes where that takes about a second.
func (b *bench) lemmas() error {
	stairs, err := os.ReadFile("examples/stairs.star")
	if err != nil {
		return err
	}
	script := filepath.Join(b.dir, "stairs.star")
	if err := os.WriteFile(script, append(stairs, furtherLemmas...), 0o666); err != nil {
		return err
	}
	for _, size := range []string{"--graph ring:8 --daemon central --store dense", "--graph ring:8 --daemon central --store symbolic"} {
		only := func(names string) contender {
			return b.command(fmt.Sprintf("run %s %s --only %s", script, size, names))
		}
		s, err := race(b.runs, only("convergence,steps-bound"), only("arrives"), only(fiveLemmas))
		if err := cmp.Or(err, sameStates("stairs", s...)); err != nil {
			return err
		}
		convergence, one, five := s[0].seconds, s[1].seconds, s[2].seconds
		b.atMost("stairs, "+size+": a lemma's time over convergence's", one/convergence, noise)
		b.atMost("stairs, "+size+": five lemmas' time over five times convergence's", five/(5*convergence), 1)
	}
	return nil
}
