package search

// hybrid anneals the best plan of the genetic algorithm, which gets at most half of the time.
func (s *search) hybrid() {
	whole := s.ctx
	half, cancel := Share(whole, 0.5)
	defer cancel()
	s.ctx = half
	s.genetic()
	if s.stopped() {
		s.run.CutShort()
	}
	s.ctx = whole
	best, _ := s.run.Best()
	s.anneal(best.Units)
}
