package plane

// Summit returns where the parabola through three samples is highest, in steps from
// the middle one, or 0 if it has no summit.
func Summit(before, peak, after float32) float32 {
	bend := 2*peak - before - after
	if bend <= 0 {
		return 0
	}
	return (after - before) / (2 * bend)
}
