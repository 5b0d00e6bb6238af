package main

// The detector's kernels in package surf. Each step makes 16 results.

func halveRow(f *file) {
	f.function("halveRow", 0, 72, "dst_base+0", "dst_len+8", "top_base+24", "bottom_base+48")
	f.label("loop")
	f.op("VLD1.P 32(R2), %s; VLD1.P 32(R3), %s", list(0, 2), list(2, 2))
	f.each(2, "uaddlp v0+.8h, v0+.16b; uadalp v0+.8h, v2+.16b")
	f.op("rshrn v0.8b, v0.8h, #2; rshrn2 v0.16b, v1.8h, #2")
	f.op("VST1.P %s, 16(R0); SUBS $16, R1; BNE loop; RET", list(0, 1))
}

func integrateRow(f *file) {
	f.function("integrateRow", 0, 72, "dst_base+0", "dst_len+8", "above_base+24", "pixels_base+48")
	f.op("ADD R1, R0, R4; ADD R1, R2, R5")   // the odd halves
	f.op("movi v30.4s, #0; movi v31.4s, #0") // the sum so far, and zeros

	f.label("loop")
	f.op("VLD2.P 16(R3), [V0.B8, V1.B8]; uaddl v2.8h, v0.8b, v1.8b")
	f.comment("The running sums of pairs of pixels.")
	for _, shift := range []int{2, 4, 8} {
		f.op("ext v3.16b, v31.16b, v2.16b, #%d; add v2.8h, v2.8h, v3.8h", 16-shift)
	}
	f.op("add v2.8h, v2.8h, v30.8h; dup v30.8h, v2.h[7]")
	f.comment("V1 and V0 become the sums left of each odd and each even pixel.")
	f.op("usubw v1.8h, v2.8h, v1.8b; usubw v0.8h, v1.8h, v0.8b")
	f.op("FMOVQ.P 16(R2), F4; FMOVQ.P 16(R5), F5")
	f.each(2, "add v0+.8h, v0+.8h, v4+.8h")
	f.op("FMOVQ.P F0, 16(R0); FMOVQ.P F1, 16(R4); SUBS $16, R1; BNE loop; RET")
}

func hessianRow(f *file) {
	const xx, yy, xy = 16, 20, 24 // the first of four registers each
	f.function("hessianRow", 0, 56, "dst_base+0", "dst_len+8", "sums_base+24", "f+48")
	f.op("FMOVS filter_balance(R3), F28; FMOVS filter_gain(R3), F29; movi v30.8h, #2; movi v31.4s, #1")
	// edges sets V0 to V7, in pairs, to the second less the first of four pairs of corners.
	edges := func(field string, offset int) {
		for i := range 4 {
			f.op("LDPW (filter_%s+%d)(R3), (R4, R5); ADD R4<<1, R2, R4; ADD R5<<1, R2, R5", field, offset+8*i)
			f.op("VLD1 (R4), %s; VLD1 (R5), %s", list(8, 2), list(2*i, 2))
			f.each(2, "sub v%[1]d+.8h, v%[1]d+.8h, v8+.8h", 2*i)
		}
	}
	// widen applies a widening instruction to two pairs of registers.
	widen := func(instruction string, dst int, a, b [2]int) {
		for half := range 2 {
			f.op("%s v%d.4s, v%d.4h, v%d.4h", instruction, dst+2*half, a[half], b[half])
			f.op("%s2 v%d.4s, v%d.8h, v%d.8h", instruction, dst+2*half+1, a[half], b[half])
		}
	}

	f.label("loop")
	for i, field := range []string{"xx", "yy"} {
		f.comment("D" + field + " is the outer lobes less twice the middle one.")
		edges(field, 0)
		f.each(6, "sub v0+.8h, v2+.8h, v0+.8h")
		widen("uaddl", xx+4*i, [2]int{0, 1}, [2]int{4, 5})
		widen("umlsl", xx+4*i, [2]int{2, 3}, [2]int{30, 30})
	}
	f.comment("Dxy is two squares less two others.")
	for i := range 2 {
		edges("xy", 32*i)
		f.each(2, "sub v0+.8h, v2+.8h, v0+.8h; sub v4+.8h, v6+.8h, v4+.8h; add v%d+.8h, v0+.8h, v4+.8h", 10+2*i)
	}
	widen("usubl", xy, [2]int{10, 11}, [2]int{12, 13})

	f.comment("The determinant, unfused, with the trace's sign in its lowest bit.")
	f.each(4, "add v0+.4s, v%d+.4s, v%d+.4s; ushr v0+.4s, v0+.4s, #31", xx, yy)
	f.each(12, "scvtf v%[1]d+.4s, v%[1]d+.4s", xx)
	f.each(4, "fmul v%[1]d+.4s, v%[1]d+.4s, v%[2]d+.4s", xx, yy)
	f.each(4, "fmul v%[1]d+.4s, v%[1]d+.4s, v%[1]d+.4s", xy)
	f.each(4, "fmul v%[1]d+.4s, v%[1]d+.4s, v28.s[0]", xy)
	f.each(4, "fsub v%[1]d+.4s, v%[1]d+.4s, v%[2]d+.4s", xx, xy)
	f.each(4, "fmul v%[1]d+.4s, v%[1]d+.4s, v29.s[0]", xx)
	f.each(4, "bit v%d+.16b, v0+.16b, v31.16b", xx)
	f.op("VST1.P %s, 64(R0)", list(xx, 4))
	f.op("ADD $32, R2; SUBS $16, R1; BNE loop; RET")
}

func findPeaks(f *file) {
	// Each is the first of four registers. Same is what a peak in the same column must reach; left,
	// what one on its right must; and both, the greater of same and the left of the column before.
	// The register before left or both holds the last of the step before.
	const same, centre, left, both = 8, 12, 17, 22
	f.function("findPeaks", 0, 80, "dst_base+0", "responses_base+24", "rows+48", "n+56")
	f.op("FMOVS threshold+64(FP), F31; dup v31.4s, v31.s[0]; movi v30.4s, #1")
	f.comment("R4 to R12 go along the rows. R13 counts columns and R14 peaks.")
	for row := range 9 {
		f.op("MOVW %d(R2), R13; ADD R13<<2, R1, R%d", 4*row, 4+row)
	}
	f.op("MOVD $0, R13; MOVD $0, R14")
	f.op("mvni v%d.4s, #128, lsl #24; mvni v%d.4s, #128, lsl #24", left+3, both+3) // out of reach
	raise := func(dst, other int) { f.each(4, "smax v%[1]d+.4s, v%[1]d+.4s, v%[2]d+.4s", dst, other) }
	delay := func(dst, from int) { f.each(4, "ext v%d+.16b, v%d+.16b, v%d+.16b, #12", dst, from-1, from) }

	f.label("loop")
	for _, v := range []int{left, both} {
		f.op("orr v%d.16b, v%[2]d.16b, v%[2]d.16b", v-1, v+3)
	}
	f.op("VLD1.P 64(R4), %s", list(same, 4))
	f.each(4, "smax v%[1]d+.4s, v%[1]d+.4s, v31.4s", same)
	for row := 1; row < 9; row++ {
		if row == 4 {
			f.each(4, "add v%[1]d+.4s, v%[1]d+.4s, v30.4s", same)
			continue
		}
		f.op("VLD1.P 64(R%d), %s", 4+row, list(0, 4))
		raise(same, 0)
	}
	f.op("SUB $4, R8, R1; VLD1 (R1), %s; VLD1.P 64(R8), %s", list(4, 4), list(centre, 4))
	f.each(4, "add v%d+.4s, v%d+.4s, v30.4s", left, centre)
	raise(left, same)
	delay(both, left)
	raise(both, same)
	f.comment("The answers are for the columns to the left of those just read.")
	delay(0, both)
	raise(0, same)
	raise(0, centre)
	f.each(4, "cmge v0+.4s, v4+.4s, v0+.4s")
	f.comment("Narrow the 16 answers to a bit in each nibble of R1.")
	f.narrow(0)
	f.op("shrn v0.8b, v0.8h, #4; FMOVD F0, R1; ANDS $0x1111111111111111, R1; BEQ next")

	f.label("peak")
	f.op("RBIT R1, R2; CLZ R2, R2; ADD R2>>2, R13, R2; SUB $1, R2; MOVW R2, (R0)(R14<<2); ADD $1, R14")
	f.op("SUB $1, R1, R2; ANDS R2, R1; BNE peak")

	f.label("next")
	f.op("ADD $16, R13; CMP R3, R13; BLT loop; MOVD R14, ret+72(FP); RET")
}
