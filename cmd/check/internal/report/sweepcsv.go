package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// CSV returns a row for each size and each measure, of the protocol and then of each lemma.
func (t SweepTables) CSV() string {
	r := t.result
	var out strings.Builder
	out.WriteString("protocol,family,nodes,networks,skipped,states,lemma,verdict," +
		"measure,worst,is_upper_bound,worst_on,least_bound,greatest_bound,attained\n")
	for _, g := range t.growths {
		measures := g.measures()
		if len(measures) == 0 {
			measures = []string{""} // the sizes have verdicts all the same
		}
		for _, measure := range measures {
			for _, s := range g.sizes {
				states := strings.ReplaceAll(full(s.States, s.ExactStates), ",", "")
				size := []string{
					textfile.Cell(r.Protocol), textfile.Cell(r.Family), strconv.Itoa(s.Nodes),
					s.Networks.Int().String(), s.Skipped.Int().String(), states,
					textfile.Cell(g.lemma), textfile.Cell(string(s.verdict)), measure,
				}
				out.WriteString(strings.Join(slices.Concat(size, s.worst[measure].csv(r.Abstract)), ",") + "\n")
			}
		}
	}
	return out.String()
}

func (w worstCase) csv(isAbstract bool) []string {
	plain := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	var worst, isUpperBound, least, greatest, attained string
	switch {
	case w.value != nil:
		worst, isUpperBound = plain(*w.value), strconv.FormatBool(isAbstract)
	case w.isUnbounded:
		worst, isUpperBound = "inf", strconv.FormatBool(isAbstract)
	}
	if w.bound != nil {
		least, greatest = plain(w.bound.Least), plain(w.bound.Greatest)
	}
	if w.bound != nil && w.bound.Attained != nil {
		attained = strconv.FormatBool(*w.bound.Attained)
	}
	return []string{worst, isUpperBound, textfile.Cell(w.graph), least, greatest, attained}
}
