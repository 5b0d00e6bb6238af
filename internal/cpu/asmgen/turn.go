package main

// The kernels of package surf that sample a map for oriented features. Both write their samples'
// places where the results will go, replace each by its gradient, and then work on those.

// place sets V0 to the indexes on the map of four positions. V31 holds the stride.
func (f *file) place(x, y int) {
	f.op("sshr v0.4s, v%d.4s, #16; sshr v1.4s, v%d.4s, #16; mla v0.4s, v1.4s, v31.4s", x, y)
}

// fetch replaces count indexes in a field of R0 by the gradients that they have in the map at R1.
func (f *file) fetch(field, count string) {
	f.op("ADD $%s, R0, R4; MOVD $(%s), R5", field, count)
	f.label("fetch")
	for pair := range 4 {
		f.op("LDPW (R4), (R%d, R%d)", 6+2*pair, 7+2*pair)
		f.op("MOVWU (R1)(R%[1]d<<2), R%[1]d; MOVWU (R1)(R%[2]d<<2), R%[2]d", 6+2*pair, 7+2*pair)
		f.op("STPW.P (R%d, R%d), 8(R4)", 6+2*pair, 7+2*pair)
	}
	f.op("SUBS $8, R5; BNE fetch")
}

// spread sets each lane of a register to a field of R0.
func (f *file) spread(field string, v int) { f.op("MOVWU %s(R0), R4; VDUP R4, V%d.S4", field, v) }

func sampleDisc(f *file) {
	f.function("sampleDisc", 0, 48, "dst+0", "src_base+8", "stride+32", "d+40")
	f.op("VDUP R2, V31.S4")
	f.spread("discVotes_x", 28)
	f.spread("discVotes_y", 29)
	f.spread("discVotes_spacing", 30)
	f.op("ADD $discVotes_slopes, R0, R4; MOVD $const_discSamples, R5; ADD $disc_x, R3, R6; ADD $disc_y, R3, R7")
	f.label("place")
	f.op("FMOVQ.P 16(R6), F2; FMOVQ.P 16(R7), F3")
	f.each(2, "mul v2+.4s, v2+.4s, v30.4s; add v2+.4s, v2+.4s, v28+.4s")
	f.place(2, 3)
	f.op("FMOVQ.P F0, 16(R4); SUBS $4, R5; BNE place")
	f.fetch("discVotes_slopes", "const_discSamples")

	f.op("ADD $discVotes_slopes, R0, R4; MOVD $const_discSamples, R5; ADD $disc_weights, R3, R6; ADD $discVotes_weighted, R0, R7")
	f.op("movi v28.4s, #31; movi v29.4s, #27; movi v30.4s, #63")
	f.label("vote")
	f.op("VLD2 (R4), [V0.H4, V1.H4]")
	f.each(2, "sxtl v0+.4s, v0+.4h; sshr v2+.4s, v0+.4s, #31; eor v2+.16b, v2+.16b, v0+.16b")
	f.comment("V2 becomes the shift to the left, which is never positive.")
	f.op("orr v2.16b, v2.16b, v3.16b; orr v2.16b, v2.16b, v28.16b; clz v2.4s, v2.4s; sub v2.4s, v2.4s, v29.4s")
	f.each(2, "sshl v4+.4s, v0+.4s, v2.4s")
	f.op("and v5.16b, v5.16b, v30.16b; sli v4.4s, v5.4s, #6; FMOVQ.P F4, 16(R4)")
	f.comment("In a vector, a negative x borrows from y.")
	f.op("FMOVQ.P 16(R6), F2")
	f.each(2, "mul v0+.4s, v0+.4s, v2.4s")
	f.op("sshr v2.4s, v0.4s, #31; add v1.4s, v1.4s, v2.4s")
	f.op("VST2.P %s, 32(R7); SUBS $4, R5; BNE vote; RET", list(0, 2))
}

func samplePatch(f *file) {
	const x, y, along, across, quarters = 16, 22, 28, 29, 6 // a row's positions take six registers
	f.function("samplePatch", 0, 40, "dst+0", "src_base+8", "stride+32")
	f.op("VDUP R2, V31.S4; VMOVQ $0x100000000, $0x300000002, V30")
	f.spread("patch_x", x)
	f.spread("patch_y", y)
	f.spread("patch_along", along)
	f.spread("patch_across", across)
	for i, first := range []int{x, y} {
		f.op("mla v%d.4s, v%[2]d.4s, v30.4s; shl v0.4s, v%[2]d.4s, #2", first, along+i)
		f.each(quarters-1, "add v%d+.4s, v%d+.4s, v0.4s", first+1, first)
	}
	f.op("ADD $patch_values, R0, R4; MOVD $const_samples, R5")
	f.label("row")
	for i := range quarters {
		f.place(x+i, y+i)
		f.op("FMOVQ.P F0, 16(R4)")
	}
	f.each(quarters, "sub v%[1]d+.4s, v%[1]d+.4s, v%[2]d.4s", x, across)
	f.each(quarters, "add v%[1]d+.4s, v%[1]d+.4s, v%[2]d.4s", y, along)
	f.op("SUBS $1, R5; BNE row")
	f.fetch("patch_values", "const_samples*const_samples")

	// Loading in pairs puts x in V0 and y in V1. V8 holds own, then swapped.
	f.op("FMOVD patch_own(R0), F8; ADD $patch_values, R0, R4; MOVD $(const_samples*const_samples), R5")
	f.label("turn")
	f.op("VLD2 (R4), [V0.H8, V1.H8]")
	for weight, part := range []int{0, 1, 1, 0} {
		f.op("sqrdmulh v%d.8h, v%d.8h, v8.h[%d]", 2+weight, part, weight)
	}
	f.each(2, "add v0+.8h, v2+.8h, v4+.8h")
	f.op("VST2.P [V0.H8, V1.H8], 32(R4); SUBS $8, R5; BNE turn; RET")
}
