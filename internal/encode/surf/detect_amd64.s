//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each kernel's plain loop is its twin in portable.go.

TEXT ·halveRowAVX2(SB), NOSPLIT, $0-72
	MOVQ     dst_base+0(FP), DI
	MOVQ     dst_len+8(FP), CX
	MOVQ     top_base+24(FP), SI
	MOVQ     bottom_base+48(FP), BX
	VPCMPEQB Y3, Y3, Y3
	VPABSB   Y3, Y3                 // ones
	VPXOR    Y4, Y4, Y4
	XORQ     AX, AX

loop:
	VMOVDQU      (SI)(AX*2), Y0
	VMOVDQU      (BX)(AX*2), Y1
	VPMADDUBSW   Y3, Y0, Y0
	VPMADDUBSW   Y3, Y1, Y1
	VPADDW       Y1, Y0, Y0
	VPSRLW       $1, Y0, Y0
	VPAVGW       Y4, Y0, Y0     // (sum + 2) / 4
	VEXTRACTI128 $1, Y0, X1
	VPACKUSWB    X1, X0, X0
	VMOVDQU      X0, (DI)(AX*1)
	ADDQ         $16, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET

TEXT ·integrateRowAVX2(SB), NOSPLIT, $0-72
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         above_base+24(FP), BX
	MOVQ         pixels_base+48(FP), SI
	LEAQ         (DI)(CX*1), R8         // the odd halves
	LEAQ         (BX)(CX*1), R9
	VPCMPEQD     Y6, Y6, Y6
	VPABSB       Y6, Y6                 // ones
	MOVL         $0x0f0e, AX
	VMOVD        AX, X7
	VPBROADCASTW X7, Y7                 // as a shuffle, each half's last lane
	VPXOR        Y5, Y5, Y5             // the sum so far
	XORQ         AX, AX

loop:
	// Y2 becomes the running sums of pairs of pixels within each half, and Y3 each half's total.
	VMOVDQU    (SI)(AX*1), Y0
	VPSRLW     $8, Y0, Y1
	VPMADDUBSW Y6, Y0, Y0
	VPSLLDQ    $2, Y0, Y3
	VPADDW     Y3, Y0, Y2
	VPSLLDQ    $4, Y2, Y3
	VPADDW     Y3, Y2, Y2
	VPSLLDQ    $8, Y2, Y3
	VPADDW     Y3, Y2, Y2
	VPSHUFB    Y7, Y2, Y3
	VPERM2I128 $0x01, Y3, Y3, Y4
	VPADDW     Y5, Y2, Y2
	VPADDW     Y4, Y3, Y3
	VPADDW     Y3, Y5, Y5
	VPADDW     Y4, Y2, Y4
	VPBLENDD   $0xf0, Y4, Y2, Y2
	VPSUBW     Y0, Y2, Y0          // left of each even pixel
	VPSUBW     Y1, Y2, Y1          // left of each odd pixel
	VPADDW     (BX)(AX*1), Y0, Y0
	VPADDW     (R9)(AX*1), Y1, Y1
	VMOVDQU    Y0, (DI)(AX*1)
	VMOVDQU    Y1, (R8)(AX*1)
	ADDQ       $32, AX
	CMPQ       AX, CX
	JLT        loop
	VZEROUPPER
	RET

// EDGE sets dst to the second less the first of the two corners at an offset in the filter.
#define EDGE(offset, dst) \
	MOVQ    (offset)(BX), AX \
	MOVL    AX, DX           \
	SHRQ    $32, AX          \
	VMOVDQU (SI)(AX*2), dst  \
	VPSUBW  (SI)(DX*2), dst, dst

// WIDEN sets low and high to a less b in 32 bits. Both are unsigned, with their top bits
// flipped so that VPMADDWD can take them. Low has samples 0 to 3 and 8 to 11.
#define WIDEN(a, b, low, high) \
	VPUNPCKLWD b, a, low     \
	VPUNPCKHWD b, a, high    \
	VPMADDWD   Y11, low, low \
	VPMADDWD   Y11, high, high

#define LOBES(offset, low, high) \
	EDGE(offset, Y6)          \
	EDGE(offset+8, Y7)        \
	EDGE(offset+16, Y8)       \
	EDGE(offset+24, Y9)       \
	VPXOR  Y10, Y7, Y7        \
	VPXOR  Y10, Y9, Y9        \
	VPSUBW Y6, Y7, Y6         \
	VPSUBW Y7, Y8, Y7         \
	VPSUBW Y8, Y9, Y8         \
	WIDEN(Y6, Y7, low, high)  \
	WIDEN(Y8, Y7, Y6, Y9)     \
	VPADDD Y6, low, low       \
	VPADDD Y9, high, high

// SQUARES adds two of Dxy's squares, which together stay within 16 bits.
#define SQUARES(offset, dst) \
	EDGE(offset, Y8)       \
	EDGE(offset+8, dst)    \
	VPSUBW Y8, dst, dst    \
	EDGE(offset+16, Y8)    \
	EDGE(offset+24, Y9)    \
	VPSUBW Y8, Y9, Y9      \
	VPADDW Y9, dst, dst    \
	VPXOR  Y10, dst, dst

// DETERMINANT leaves its result in xx.
#define DETERMINANT(xx, yy, xy) \
	VPADDD    xx, yy, Y6  \
	VPSRLD    $31, Y6, Y6 \
	VCVTDQ2PS xx, xx      \
	VCVTDQ2PS yy, yy      \
	VCVTDQ2PS xy, xy      \
	VMULPS    yy, xx, xx  \
	VMULPS    xy, xy, xy  \
	VMULPS    Y12, xy, xy \
	VSUBPS    xy, xx, xx  \
	VMULPS    Y13, xx, xx \
	VPAND     Y14, xx, xx \
	VPOR      Y6, xx, xx

TEXT ·hessianRowAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         sums_base+24(FP), SI
	MOVQ         f+48(FP), BX
	VBROADCASTSS filter_balance(BX), Y12
	VBROADCASTSS filter_gain(BX), Y13
	VPCMPEQD     Y14, Y14, Y14
	VPSLLW       $15, Y14, Y10           // top bits
	MOVL         $0xffff0001, AX
	VMOVD        AX, X11
	VPBROADCASTD X11, Y11                // 1 and -1
	VPSLLD       $1, Y14, Y14            // all but the lowest bit

loop:
	LOBES(filter_xx, Y0, Y1)
	LOBES(filter_yy, Y2, Y3)
	SQUARES(filter_xy, Y6)
	SQUARES(filter_xy+32, Y7)
	WIDEN(Y6, Y7, Y4, Y5)
	DETERMINANT(Y0, Y2, Y4)
	DETERMINANT(Y1, Y3, Y5)
	VPERM2I128 $0x20, Y1, Y0, Y2
	VPERM2I128 $0x31, Y1, Y0, Y3
	VMOVDQU    Y2, (DI)
	VMOVDQU    Y3, 32(DI)
	ADDQ       $32, SI
	ADDQ       $64, DI
	SUBQ       $16, CX
	JNZ        loop
	VZEROUPPER
	RET

// DELAY moves the lanes of now one up, with the last of earlier below them, into dst.
#define DELAY(now, earlier, dst) \
	VPERM2I128 $0x21, now, earlier, dst \
	VPALIGNR   $12, dst, now, dst

// BEATEN reads eight columns, and sets a bit of mask for each column to the left of one that is
// no peak. Y2 is what a peak in the same column must reach; left, what one on its right must; and
// both, the greater of Y2 and the left of the column before.
#define BEATEN(offset, left, both, earlierLeft, earlierBoth, mask) \
	VPMAXSD   offset(SI)(BX*4), Y7, Y0    \
	VPMAXSD   offset(SI)(R8*4), Y0, Y0    \
	VPMAXSD   offset(SI)(R9*4), Y0, Y0    \
	VPMAXSD   offset(SI)(R10*4), Y0, Y0   \
	VPSUBD    Y6, Y0, Y0                  \
	VMOVDQU   offset(SI)(R12*4), Y1       \
	VPMAXSD   offset(SI)(R13*4), Y1, Y1   \
	VPMAXSD   offset(SI)(R14*4), Y1, Y1   \
	VPMAXSD   offset(SI)(R11*4), Y1, Y1   \
	VPMAXSD   Y0, Y1, Y2                  \
	VMOVDQU   offset(SI), Y3              \
	VPSUBD    Y6, Y3, left                \
	VPMAXSD   Y2, left, left              \
	VPMAXSD   Y2, Y3, Y3                  \
	DELAY(left, earlierLeft, both)        \
	VPMAXSD   Y2, both, both              \
	DELAY(both, earlierBoth, Y0)          \
	VPMAXSD   Y3, Y0, Y0                  \
	VPCMPGTD  (offset-4)(SI), Y0, Y0      \
	VMOVMSKPS Y0, mask

#define FROM_CENTRE(row, dst) \
	MOVLQSX (4*row)(DX), dst \
	SUBQ    AX, dst

TEXT ·findPeaksAVX2(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         responses_base+24(FP), SI
	MOVQ         rows+48(FP), DX
	VBROADCASTSS threshold+64(FP), Y7
	MOVLQSX      16(DX), AX
	LEAQ         (SI)(AX*4), SI
	FROM_CENTRE(0, BX)
	FROM_CENTRE(1, R8)
	FROM_CENTRE(2, R9)
	FROM_CENTRE(3, R10)
	FROM_CENTRE(5, R11)
	FROM_CENTRE(6, R12)
	FROM_CENTRE(7, R13)
	FROM_CENTRE(8, R14)
	VPCMPEQD     Y6, Y6, Y6                // -1
	VPSRLD       $1, Y6, Y10               // out of reach, for the columns before the row
	VMOVDQU      Y10, Y11
	XORQ         CX, CX

loop:
	BEATEN(0, Y8, Y9, Y10, Y11, AX)
	BEATEN(32, Y10, Y11, Y8, Y9, DX)
	SHLL $8, DX
	ORL  DX, AX
	XORL $0xffff, AX

peak:
	// The first peak is written whether or not there is one, which saves a mispredicted branch.
	TZCNTL AX, DX
	LEAL   -1(DX)(CX*1), DX
	MOVL   DX, (DI)
	LEAQ   4(DI), DX
	TESTL  AX, AX
	CMOVQNE DX, DI
	LEAL   -1(AX), DX
	ANDL   DX, AX
	JNZ    peak

	ADDQ $64, SI
	ADDQ $16, CX
	CMPQ CX, n+56(FP)
	JLT  loop
	SUBQ dst_base+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+72(FP)
	VZEROUPPER
	RET
