package main

// The kernels of package kernel. Lengths are multiples of 8.

// eights repeats body for each eight of the count in a register, which may be zero.
func (f *file) eights(count string, body func()) {
	f.op("CBZ %s, done", count)
	f.label("loop")
	body()
	f.op("SUBS $8, %s; BNE loop", count)
	f.label("done")
}

// sumLanes leaves the sum of a register's four floats in its lowest lane.
func (f *file) sumLanes(v int) {
	f.op("faddp v%[1]d.4s, v%[1]d.4s, v%[1]d.4s; faddp s%[1]d, v%[1]d.2s", v)
}

func dot(f *file) {
	f.function("dot", 0, 52, "a_base+0", "a_len+8", "b_base+24")
	f.each(2, "movi v0+.4s, #0")
	f.eights("R1", func() {
		f.op("VLD1.P 32(R0), %s; VLD1.P 32(R2), %s", list(2, 2), list(4, 2))
		f.each(2, "fmla v0+.4s, v2+.4s, v4+.4s")
	})
	f.op("fadd v0.4s, v0.4s, v1.4s")
	f.sumLanes(0)
	f.op("FMOVS F0, ret+48(FP); RET")
}

func addScaled(f *file) {
	f.function("addScaled", 0, 52, "dst_base+0", "dst_len+8", "x_base+24")
	f.op("FMOVS a+48(FP), F4")
	f.eights("R1", func() {
		f.op("VLD1 (R0), %s; VLD1.P 32(R2), %s", list(0, 2), list(2, 2))
		f.each(2, "fmla v0+.4s, v2+.4s, v4.s[0]")
		f.op("VST1.P %s, 32(R0)", list(0, 2))
	})
	f.op("RET")
}

func scale(f *file) {
	f.function("scale", 0, 28, "x_base+0", "x_len+8")
	f.op("FMOVS a+24(FP), F4")
	f.eights("R1", func() {
		f.op("VLD1 (R0), %s", list(0, 2))
		f.each(2, "fmul v0+.4s, v0+.4s, v4.s[0]")
		f.op("VST1.P %s, 32(R0)", list(0, 2))
	})
	f.op("RET")
}

func signedSqrt(f *file) {
	f.function("signedSqrt", 0, 24, "x_base+0", "x_len+8")
	f.op("movi v4.4s, #128, lsl #24") // the sign bit
	f.eights("R1", func() {
		f.op("VLD1 (R0), %s", list(0, 2))
		f.each(2, "fabs v2+.4s, v0+.4s; fsqrt v2+.4s, v2+.4s; bit v2+.16b, v0+.16b, v4.16b")
		f.op("VST1.P %s, 32(R0)", list(2, 2))
	})
	f.op("RET")
}

func argMax(f *file) {
	f.function("argMax", 0, 32, "x_base+0", "x_len+8")
	f.op("MOVD R0, R2; MOVD R1, R3; VLD1 (R0), %s", list(0, 2))
	f.eights("R3", func() {
		f.op("VLD1.P 32(R2), %s", list(2, 2))
		f.each(2, "fmaxnm v0+.4s, v0+.4s, v2+.4s")
	})
	f.op("fmaxnm v0.4s, v0.4s, v1.4s; fmaxnmv s0, v0.4s; dup v0.4s, v0.s[0]")

	f.label("search") // R3 counts up from zero; R4 gets a byte of ones for each equal value
	f.op("VLD1.P 32(R0), %s", list(2, 2))
	f.each(2, "fcmeq v2+.4s, v2+.4s, v0.4s")
	f.op("uzp1 v2.8h, v2.8h, v3.8h; xtn v2.8b, v2.8h; FMOVD F2, R4; CBNZ R4, found")
	f.op("ADD $8, R3; CMP R1, R3; BLT search")
	f.op("MOVD ZR, ret+24(FP); RET") // none is a number

	f.label("found")
	f.op("RBIT R4, R4; CLZ R4, R4; ADD R4>>3, R3; MOVD R3, ret+24(FP); RET")
}

func markGreat(f *file) {
	f.function("markGreat", 0, 56, "x_base+0", "x_len+8")
	f.op("MOVD $marks+24(FP), R4; STP (ZR, ZR), (R4); STP (ZR, ZR), 16(R4)")
	f.op("MOVD R0, R2; MOVD R1, R3; VLD1 (R0), %s", list(0, 2))
	f.label("tops")
	f.op("VLD1.P 64(R2), %s", list(2, 4))
	f.each(2, "fmaxnm v2+.4s, v2+.4s, v4+.4s; fmaxnm v0+.4s, v0+.4s, v2+.4s")
	f.op("SUBS $16, R3; BNE tops")

	f.comment("V2 and V3 count down from 3 for each greater top. Those below zero become NaN, and drop out.")
	f.each(2, "movi v2+.4s, #3")
	for top := range 8 {
		f.op("dup v4.4s, v%d.s[%d]", top/4, top%4)
		f.each(2, "fcmgt v5+.4s, v4.4s, v0+.4s; add v2+.4s, v2+.4s, v5+.4s")
	}
	f.each(2, "sshr v2+.4s, v2+.4s, #31; orr v0+.16b, v0+.16b, v2+.16b")
	f.op("fminnm v0.4s, v0.4s, v1.4s; fminnmv s0, v0.4s; dup v0.4s, v0.s[0]")
	f.op("VMOVQ $0x8040201008040201, $0x8040201008040201, V1")

	f.label("mark")
	for quarter := range 4 {
		f.op("VLD1.P 64(R0), %s", list(4, 4))
		f.each(4, "fcmge v4+.4s, v4+.4s, v0.4s")
		f.narrow(4)
		f.op("and v%d.16b, v4.16b, v1.16b", 16+quarter)
	}
	f.op("addp v16.16b, v16.16b, v17.16b; addp v18.16b, v18.16b, v19.16b")
	f.op("addp v16.16b, v16.16b, v18.16b; addp v16.16b, v16.16b, v16.16b")
	f.op("FMOVD.P F16, 8(R4); SUBS $64, R1; BNE mark; RET")
}

// narrow leaves in the first of four registers a byte of each of their lanes.
func (f *file) narrow(v int) {
	f.op("uzp1 v%[1]d.8h, v%[1]d.8h, v%[2]d.8h; uzp1 v%[3]d.8h, v%[3]d.8h, v%[4]d.8h", v, v+1, v+2, v+3)
	f.op("uzp1 v%[1]d.16b, v%[1]d.16b, v%[2]d.16b", v, v+2)
}

func mulAddInt8(f *file) {
	f.function("mulAddInt8", 0, 72, "dst_base+0", "dst_len+8", "x_base+24", "x_len+32", "m_base+48")
	f.comment("V12 to V15 each move four bytes to the tops of four lanes; index 0xff gives zero.")
	for i := range uint64(4) {
		const pair, step = 0x01ffffff_00ffffff, 0x02000000_02000000
		f.op("VMOVQ $%#x, $%#x, V%d", pair+2*i*step, pair+(2*i+1)*step, 12+i)
	}
	f.op("MOVD R1, R5") // the columns left
	int8Columns(f, "wide", 16, "narrow")
	int8Columns(f, "narrow", 2, "done")
	f.label("done")
	f.op("RET")
}

// int8Columns goes down m for as many columns as fill n sums from V16 on, while that many are left.
func int8Columns(f *file, name string, n int, after string) {
	f.label(name)
	f.op("CMP $%d, R5; BLT %s", 4*n, after)
	f.op("MOVD R0, R6")
	for i := 0; i < n; i += 2 {
		f.op("VLD1.P 32(R6), %s", list(16+i, 2))
	}
	f.op("MOVD R2, R6; MOVD R3, R7; MOVD R4, R8")

	f.label(name + "Row")
	f.op("FMOVS.P 4(R6), F8")
	if n == 2 {
		f.op("VLD1.P (R8)(R1), [V0.B8]")
	} else {
		f.op("VLD1.P (R8)(R1), %s", list(0, n/4))
	}
	for i, step := 0, min(n, 4); i < n; i += step {
		f.each(step, "tbl v4+.16b, {v%d.16b}, v12+.16b", i/4)
		f.each(step, "scvtf v4+.4s, v4+.4s, #24")
		f.each(step, "fmla v%d+.4s, v4+.4s, v8.s[0]", 16+i)
	}
	f.op("SUBS $1, R7; BNE %sRow", name)

	for i := 0; i < n; i += 2 {
		f.op("VST1.P %s, 32(R0)", list(16+i, 2))
	}
	f.op("ADD $%[1]d, R4; SUB $%[1]d, R5; B %s", 4*n, name)
}

// mulAdd4 keeps a 4×16 tile of c in V16 to V31, a row of b in V0 to V3, and four values of
// each row of a in V4 to V7.
func mulAdd4(f *file) {
	f.function("mulAdd4", 0, 112, "c_base+0", "a_base+24", "b_base+48",
		"cStride+72", "aStride+80", "bStride+88", "k+96", "n+104")
	f.op("LSL $2, R3; LSL $2, R4; LSL $2, R5")
	addRowOfB := func(lane int) {
		f.op("VLD1.P (R12)(R5), %s", list(0, 4))
		for row := range 4 {
			f.each(4, "fmla v%d+.4s, v0+.4s, v%d.s[%d]", 16+4*row, 4+row, lane)
		}
	}

	f.label("tile")
	f.op("MOVD R0, R8")
	for row := range 4 {
		f.op("VLD1.P (R8)(R3), %s", list(16+4*row, 4))
	}
	f.op("MOVD R1, R8; ADD R4, R8, R9; ADD R4, R9, R10; ADD R4, R10, R11") // the rows of a
	f.op("MOVD R2, R12; LSR $2, R6, R13; CBZ R13, rest")

	f.label("four")
	for row := range 4 {
		f.op("FMOVQ.P 16(R%d), F%d", 8+row, 4+row)
	}
	for lane := range 4 {
		addRowOfB(lane)
	}
	f.op("SUBS $1, R13; BNE four")

	f.label("rest")
	f.op("ANDS $3, R6, R13; BEQ store")

	f.label("one")
	for row := range 4 {
		f.op("FMOVS.P 4(R%d), F%d", 8+row, 4+row)
	}
	addRowOfB(0)
	f.op("SUBS $1, R13; BNE one")

	f.label("store")
	f.op("MOVD R0, R8")
	for row := range 4 {
		f.op("VST1.P %s, (R8)(R3)", list(16+4*row, 4))
	}
	f.op("ADD $64, R0; ADD $64, R2; SUBS $16, R7; BNE tile; RET")
}
