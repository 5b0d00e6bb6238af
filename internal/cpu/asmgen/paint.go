package main

import (
	"fmt"
	"slices"
)

// The kernels of package lumajpeg. A register holds four of a column's coefficients, so one pass
// transforms four rows at once. After a transposition, another transforms the columns.

// cosines names the lanes of V28 and V29. V30 holds grey.
var cosines = []string{"third1", "third2", "cos2", "cos6", "cos1", "cos3", "cos5", "cos7"}

// startPaint leaves dst, stride, b and s in R0 to R3, and loads the constants that a size needs.
func (f *file) startPaint(size int) {
	f.function(fmt.Sprint("paint", size), 0, 48, "dst_base+0", "stride+24", "b+32", "s+40")
	f.op("VMOVQ $(const_third2<<32+const_third1), $(const_cos6<<32+const_cos2), V28")
	if size == 8 {
		f.op("VMOVQ $(const_cos3<<32+const_cos1), $(const_cos7<<32+const_cos5), V29")
	}
	f.op("MOVD $const_grey, R4; VDUP R4, V30.S4")
}

// column dequantises four coefficients, from one on, into a register.
func (f *file) column(v, first int) {
	f.op("FMOVD %d(R2), F%d; FMOVQ %d(R3), F24", 2*first, v, 4*first)
	f.op("sxtl v%[1]d.4s, v%[1]d.4h; mul v%[1]d.4s, v%[1]d.4s, v24.4s; sshr v%[1]d.4s, v%[1]d.4s, #5", v)
}

// term is a register times a cosine, which a minus sign may precede.
type term struct {
	v      int
	cosine string
}

// rounded sets dst to the rounded sum of the terms. The first is not negative.
func (f *file) rounded(dst int, terms ...term) {
	for i, t := range terms {
		instruction, name := "mla", t.cosine
		if i == 0 {
			instruction = "mul"
		} else if name[0] == '-' {
			instruction, name = "mls", name[1:]
		}
		lane := slices.Index(cosines, name)
		f.op("%s v%d.4s, v%d.4s, v%d.s[%d]", instruction, dst, t.v, 28+lane/4, lane%4)
	}
	f.op("srshr v%[1]d.4s, v%[1]d.4s, #12", dst)
}

// butterfly sets one register to a-b, and then another to a+b.
func (f *file) butterfly(difference, sum, a, b int) {
	f.op("sub v%d.4s, v%[3]d.4s, v%[4]d.4s; add v%[2]d.4s, v%[3]d.4s, v%[4]d.4s", difference, sum, a, b)
}

// threePoints transforms V0 to V2 in place.
func (f *file) threePoints() {
	f.rounded(24, term{1, "third1"})
	f.rounded(25, term{2, "third2"})
	f.butterfly(1, 0, 0, 25)
	f.op("sub v1.4s, v1.4s, v25.4s")
	f.butterfly(2, 0, 0, 24)
}

// fourPoints transforms four registers in place.
func (f *file) fourPoints(a, b, c, d int) {
	f.rounded(24, term{b, "cos2"}, term{d, "cos6"})
	f.rounded(25, term{b, "cos6"}, term{d, "-cos2"})
	f.butterfly(b, a, a, c)
	f.butterfly(d, a, a, 24)
	f.butterfly(c, b, b, 25)
}

// eightPoints transforms the eight registers from v on, in place.
func (f *file) eightPoints(v int) {
	for i, row := range [][4]string{
		{"cos1", "cos3", "cos5", "cos7"}, {"cos3", "-cos7", "-cos1", "-cos5"},
		{"cos5", "-cos1", "cos7", "cos3"}, {"cos7", "-cos5", "cos3", "-cos1"},
	} {
		f.rounded(20+i, term{v + 1, row[0]}, term{v + 3, row[1]}, term{v + 5, row[2]}, term{v + 7, row[3]})
	}
	f.fourPoints(v, v+2, v+4, v+6)
	for i := range 4 {
		f.butterfly(16+i, v+i, v+2*i, 20+i)
	}
	for i := range 4 {
		f.op("orr v%d.16b, v%[2]d.16b, v%[2]d.16b", v+7-i, 16+i)
	}
}

// transpose sets the four registers from dst on to the transpose of those from src on.
func (f *file) transpose(dst, src int) {
	for i := range 4 {
		f.op("trn%d v%d.4s, v%d.4s, v%d.4s", 1+i%2, 24+i, src+i&2, src+i&2+1)
	}
	for i := range 4 {
		f.op("trn%d v%d.2d, v%d.2d, v%d.2d", 1+i/2, dst+i, 24+i%2, 26+i%2)
	}
}

// tones sets the lower half of V24 to the pixels of two registers.
func (f *file) tones(a, b int) {
	f.op("sqshrn v24.4h, v%d.4s, #6; sqshrn2 v24.8h, v%d.4s, #6; sqxtun v24.8b, v24.8h", a, b)
}

func paint3(f *file) {
	f.startPaint(3)
	f.column(0, 0)
	f.column(1, 3)
	f.column(2, 5) // one early, so as not to read past the block
	f.op("ext v2.16b, v2.16b, v2.16b, #4")
	f.threePoints()
	f.transpose(0, 0)
	f.op("add v0.4s, v0.4s, v30.4s")
	f.threePoints()
	for row := range 3 {
		f.tones(row, row)
		f.op("FMOVS F24, R4; MOVH R4, (R0); LSR $16, R4; MOVB R4, 2(R0); ADD R1, R0")
	}
	f.op("RET")
}

func paint4(f *file) {
	f.startPaint(4)
	for v := range 4 {
		f.column(v, 4*v)
	}
	f.fourPoints(0, 1, 2, 3)
	f.transpose(0, 0)
	f.op("add v0.4s, v0.4s, v30.4s")
	f.fourPoints(0, 1, 2, 3)
	for row := 0; row < 4; row += 2 {
		f.tones(row, row+1)
		f.op("VST1.P V24.S[0], (R0)(R1); VST1.P V24.S[1], (R0)(R1)")
	}
	f.op("RET")
}

// paint8 has the upper four rows in V0 to V7 and the lower four in V8 to V15; once
// transposed, the left four columns and the right four.
func paint8(f *file) {
	f.startPaint(8)
	for v := range 16 {
		f.column(v, v%8*8+v/8*4)
	}
	f.eightPoints(0)
	f.eightPoints(8)
	f.transpose(0, 0)
	f.transpose(12, 12)
	f.transpose(16, 4)
	f.transpose(4, 8)
	f.each(4, "orr v8+.16b, v16+.16b, v16+.16b")
	for _, v := range []int{0, 8} {
		f.op("add v%[1]d.4s, v%[1]d.4s, v30.4s", v)
		f.eightPoints(v)
	}
	for row := range 8 {
		f.tones(row, 8+row)
		f.op("VST1.P [V24.B8], (R0)(R1)")
	}
	f.op("RET")
}
