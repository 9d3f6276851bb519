package solver

// The models whose objective is covered weight, which gives them their achievement under MaxMin.

func (ExpectedCover) coversWeight() {}
func (Availability) coversWeight()  {}
