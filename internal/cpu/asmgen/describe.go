package main

// The descriptor's kernels in package surf.

func haarRow(f *file) {
	const falling, rising, x, y = 16, 18, 20, 22 // the first of two registers each
	f.function("haarRow", 0, 56, "dst_base+0", "dst_len+8", "sums_base+24", "corners+48")
	for corner := range 8 {
		f.op("MOVW %d(R3), R12; ADD R12<<1, R2, R%d", 4*corner, 4+corner)
	}
	difference := func(dst, plus, minus int) {
		f.op("VLD1.P 32(R%d), %s; VLD1.P 32(R%d), %s", 4+plus, list(0, 2), 4+minus, list(2, 2))
		f.each(2, "sub v%d+.8h, v0+.8h, v2+.8h", dst)
	}
	combine := func(instruction string, dst, other int) {
		f.each(2, "%s v%[2]d+.8h, v%[2]d+.8h, v%[3]d+.8h", instruction, dst, other)
	}

	f.label("loop")
	difference(falling, 7, 0)
	difference(rising, 5, 2)
	difference(x, 1, 6)
	difference(y, 3, 4)
	for _, sum := range []int{x, y} {
		combine("add", sum, sum)
		combine("add", sum, falling)
	}
	combine("add", x, rising)
	combine("sub", y, rising)
	for half := range 2 {
		f.op("shl v0.8h, v%d.8h, #2; shl v1.8h, v%d.8h, #2; VST2.P [V0.H8, V1.H8], 32(R0)", x+half, y+half)
	}
	f.op("SUBS $16, R1; BNE loop; RET")
}

// stripBytes is the size of half of poolCells' strip: for each of maxSpan columns, two cell
// rows of four 16-bit sums.
const stripBytes = 48 * 16

func poolCells(f *file) {
	f.function("poolCells", 2*stripBytes, 56, "dst+0", "src_base+8", "stride+32", "rows+40", "columns+48")
	f.op("LSL $2, R2; MOVD $strip-%d(SP), R5", 2*stripBytes)
	poolRows(f)
	poolColumns(f)
	storeUnitLength(f)
	f.op("RET")
}

// poolRows fills the strip at R5, eight columns at a time. V16 to V23 sum the first four: for
// each cell row, the gradients and then their magnitudes. V24 to V31 sum the other four.
func poolRows(f *file) {
	f.op("MOVD R5, R6; ADD $%d, R5, R7; MOVW axis_span(R4), R14", stripBytes)
	f.label("eightColumns")
	f.each(16, "movi v16+.4s, #0")
	for row := range 4 {
		f.op("MOVW (axis_start+%d)(R3), R12; MADD R2, R1, R12, R%d", 4*row, 8+row)
	}
	f.op("ADD $axis_weights, R3, R12; MOVW axis_taps(R3), R13")

	f.label("rowTap")
	f.op("FMOVQ.P 16(R12), F4")
	for row := range 4 {
		f.op("VLD1.P (R%d)(R2), %s", 8+row, list(0, 2))
		f.each(2, "abs v2+.8h, v0+.8h")
		f.each(4, "sqrdmulh v0+.8h, v0+.8h, v4.h[%d]", 2*row)
		for i, sum := range []int{16, 24, 17, 25} {
			f.op("add v%[1]d.8h, v%[1]d.8h, v%[2]d.8h", sum+2*row, i)
		}
	}
	f.op("SUBS $1, R13; BNE rowTap")

	f.comment("Interleaving four registers lays their sums out by column.")
	for _, first := range []int{16, 24} {
		f.op("VST4.P %s, 64(R6); VST4.P %s, 64(R7)", list(first, 4), list(first+4, 4))
	}
	f.op("ADD $32, R1; SUBS $8, R14; BGT eightColumns")
}

// poolColumns sums the strip into V8 to V11, the upper two cells of each cell column, and
// V12 to V15, the lower two.
func poolColumns(f *file) {
	f.comment("From the strip to the cells.")
	f.each(8, "movi v8+.4s, #0")
	for column := range 4 {
		f.op("MOVW (axis_start+%d)(R4), R12; ADD R12<<4, R5, R%d", 4*column, 8+column)
	}
	f.op("ADD $axis_weights, R4, R12; MOVW axis_taps(R4), R13")

	f.label("columnTap")
	f.op("FMOVQ.P 16(R12), F4")
	for column := range 4 {
		f.op("FMOVQ %d(R%[2]d), F1; FMOVQ.P 16(R%[2]d), F0", stripBytes, 8+column)
		f.each(2, "sqrdmulh v0+.8h, v0+.8h, v4.h[%d]", 2*column)
		for half := range 2 {
			f.op("add v%[1]d.8h, v%[1]d.8h, v%[2]d.8h", 8+4*half+column, half)
		}
	}
	f.op("SUBS $1, R13; BNE columnTap")
}

// storeUnitLength widens the cells to V16 to V31, row by row, scales them and stores them at R0.
func storeUnitLength(f *file) {
	f.comment("To floats, times 1 / √max(squares, 1).")
	for half := range 2 {
		f.each(4, "sxtl v%d+.4s, v%d+.4h", 16+8*half, 8+4*half)
		f.each(4, "sxtl2 v%d+.4s, v%d+.8h", 20+8*half, 8+4*half)
	}
	f.each(16, "scvtf v16+.4s, v16+.4s")
	f.each(4, "fmul v0+.4s, v16+.4s, v16+.4s")
	for row := 1; row < 4; row++ {
		f.each(4, "fmla v0+.4s, v%[1]d+.4s, v%[1]d+.4s", 16+4*row)
	}
	f.each(2, "fadd v0+.4s, v0+.4s, v2+.4s")
	f.op("fadd v0.4s, v0.4s, v1.4s")
	f.sumLanes(0)
	f.op("FMOVS $(1.0), F1; FMAXS F1, F0; FSQRTS F0, F0; FDIVS F0, F1, F0")
	f.each(16, "fmul v16+.4s, v16+.4s, v0.s[0]")
	for row := range 4 {
		f.op("VST1.P %s, 64(R0)", list(16+4*row, 4))
	}
}

// prefetch touches the first, middle and last gradient of each row.
func prefetch(f *file) {
	f.function("prefetch", 0, 48, "src_base+0", "stride+24", "rows+32", "columns+40")
	f.op("SUB $1, R3; ADD R3<<1, R0, R4; ADD R3<<2, R0, R5")
	f.label("row")
	for _, r := range []int{0, 4, 5} {
		f.op("PRFM (R%[1]d), PLDL1KEEP; ADD R1<<2, R%[1]d", r)
	}
	f.op("SUBS $1, R2; BNE row; RET")
}
