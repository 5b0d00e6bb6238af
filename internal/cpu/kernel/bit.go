package kernel

// Bit returns 1 for true and 0 for false, without a branch. Conditions that are
// each a toss-up, but seldom all hold, cost less as one test of their bits.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
