package symbolic

// The lower layers of a composition read nothing of the top one, so they run by
// themselves. Along a cycle they either go round a cycle of their own or stand
// still, and along a fair cycle they stand still only if they have ended. Both
// facts narrow the search for cycles a great deal.

// isLayered reports whether s.lower and s.frozen exist.
func (s *Search) isLayered() bool { return s.lower != nil }

// frozenCycles returns a part of a region that has a cycle, if the top layer can
// loop there while the lower ones wait.
func (s *Search) frozenCycles(name string, region set) set {
	if !s.isLayered() || !s.own.daemon.AllowsParts() {
		return s.none
	}
	loops, _ := s.fixpoint(name, region, steps{s, s.frozen, s.own.daemon}.outlasting)
	return loops
}

// settled returns the part of a region in which the lower layers have ended or can
// go on for ever. All its fair cycles lie there.
func (s *Search) settled(region set) set {
	// By themselves they may leave the universe, and must not fail there.
	if !s.isLayered() || len(s.failures) > 0 {
		return region
	}
	endless, _ := s.fixpoint("checking the lower layers", s.plausible, steps{s, s.lower, s.own.daemon}.outlasting)
	return region.And(endless.Or(s.lower.moving.Not()))
}
