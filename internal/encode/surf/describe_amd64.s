//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each kernel's plain loop is its twin in portable.go.

#define DIFFERENCE(plus, minus, dst) \
	VMOVDQU (SI)(plus*2), dst \
	VPSUBW  (SI)(minus*2), dst, dst

TEXT ·haarRowAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ sums_base+24(FP), SI
	MOVQ corners+48(FP), BX
	MOVL (BX), R8
	MOVL 4(BX), R9
	MOVL 8(BX), R10
	MOVL 12(BX), R11
	MOVL 16(BX), R12
	MOVL 20(BX), R13
	MOVL 24(BX), AX
	MOVL 28(BX), DX

loop:
	DIFFERENCE(DX, R8, Y0)        // falling
	DIFFERENCE(R13, R10, Y1)      // rising
	DIFFERENCE(R9, AX, Y2)
	DIFFERENCE(R11, R12, Y3)
	VPADDW     Y2, Y2, Y2
	VPADDW     Y3, Y3, Y3
	VPADDW     Y0, Y2, Y2
	VPADDW     Y0, Y3, Y3
	VPADDW     Y1, Y2, Y2
	VPSUBW     Y1, Y3, Y3
	VPSLLW     $2, Y2, Y2
	VPSLLW     $2, Y3, Y3
	VPUNPCKLWD Y3, Y2, Y0
	VPUNPCKHWD Y3, Y2, Y1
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

// ROW_TAP adds eight gradients of cell row n to its sums and sums of magnitudes.
#define ROW_TAP(n, offset, sums, magnitudes) \
	VMOVDQU      (AX)(offset*1), Y8 \
	VPBROADCASTD (4*n)(R12), Y9     \
	VPABSW       Y8, Y10            \
	VPMULHRSW    Y9, Y8, Y8         \
	VPMULHRSW    Y9, Y10, Y10       \
	VPADDW       Y8, sums, sums     \
	VPADDW       Y10, magnitudes, magnitudes

// COLUMN_TAP adds a column of the strip to cell column n.
#define COLUMN_TAP(n, offset, sums) \
	VPBROADCASTD (4*n)(R12), Y8         \
	VPMULHRSW    (AX)(offset*1), Y8, Y8 \
	VPADDW       Y8, sums, sums

// TRANSPOSE4 transposes the 4×4 dwords in each half of a, b, c and d.
#define TRANSPOSE4(a, b, c, d) \
	VPUNPCKLDQ  b, a, Y8    \
	VPUNPCKHDQ  b, a, Y9    \
	VPUNPCKLDQ  d, c, Y10   \
	VPUNPCKHDQ  d, c, Y11   \
	VPUNPCKLQDQ Y10, Y8, a  \
	VPUNPCKHQDQ Y10, Y8, b  \
	VPUNPCKLQDQ Y11, Y9, c  \
	VPUNPCKHQDQ Y11, Y9, d

#define STORE_COLUMNS(n, upper, lower) \
	VPERM2I128 $0x20, lower, upper, Y8 \
	VPERM2I128 $0x31, lower, upper, Y9 \
	VMOVDQU    Y8, (32*n)(DI)          \
	VMOVDQU    Y9, (32*n+128)(DI)

// WIDEN turns the halves of a register into floats, and adds their squares to Y12.
#define WIDEN(y, x, low, high) \
	VEXTRACTI128 $1, y, X13      \
	VPMOVSXWD    x, low          \
	VPMOVSXWD    X13, high       \
	VCVTDQ2PS    low, low        \
	VCVTDQ2PS    high, high      \
	VMULPS       low, low, Y13   \
	VMULPS       high, high, Y14 \
	VADDPS       Y14, Y13, Y13   \
	VADDPS       Y13, Y12, Y12

#define STORE_SCALED(n, y) \
	VMULPS  Y12, y, y \
	VMOVUPS y, (32*n)(DI)

#define STARTS(from, scale) \
	MOVL  axis_start+0(from), R8   \
	MOVL  axis_start+4(from), R9   \
	MOVL  axis_start+8(from), R10  \
	MOVL  axis_start+12(from), R11 \
	IMULQ scale, R8                \
	IMULQ scale, R9                \
	IMULQ scale, R10               \
	IMULQ scale, R11

// The frame is the strip: for each of maxSpan columns, 4 cell rows × 4 sums.
TEXT ·poolCellsAVX2(SB), 0, $1536-56
	MOVQ src_base+8(FP), SI
	MOVQ stride+32(FP), DX
	SHLQ $2, DX
	MOVQ rows+40(FP), BX
	STARTS(BX, DX)
	MOVQ columns+48(FP), AX
	MOVL axis_span(AX), R13
	MOVQ SP, DI

eightColumns:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7
	MOVQ  SI, AX
	LEAQ  axis_weights(BX), R12
	MOVL  axis_taps(BX), CX

rowTap:
	ROW_TAP(0, R8, Y0, Y1)
	ROW_TAP(1, R9, Y2, Y3)
	ROW_TAP(2, R10, Y4, Y5)
	ROW_TAP(3, R11, Y6, Y7)
	ADDQ DX, AX
	ADDQ $16, R12
	DECL CX
	JNZ  rowTap

	TRANSPOSE4(Y0, Y1, Y2, Y3)
	TRANSPOSE4(Y4, Y5, Y6, Y7)
	STORE_COLUMNS(0, Y0, Y4)
	STORE_COLUMNS(1, Y1, Y5)
	STORE_COLUMNS(2, Y2, Y6)
	STORE_COLUMNS(3, Y3, Y7)
	ADDQ $32, SI
	ADDQ $256, DI
	SUBQ $8, R13
	JGT  eightColumns

	MOVQ  columns+48(FP), BX
	MOVQ  $32, DX
	STARTS(BX, DX)
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	MOVQ  SP, AX
	LEAQ  axis_weights(BX), R12
	MOVL  axis_taps(BX), CX

columnTap:
	COLUMN_TAP(0, R8, Y0)
	COLUMN_TAP(1, R9, Y1)
	COLUMN_TAP(2, R10, Y2)
	COLUMN_TAP(3, R11, Y3)
	ADDQ $32, AX
	ADDQ $16, R12
	DECL CX
	JNZ  columnTap

	// From cell columns to pairs of cells, row by row, in Y0 to Y7.
	VPUNPCKLQDQ Y1, Y0, Y8
	VPUNPCKLQDQ Y3, Y2, Y9
	VPUNPCKHQDQ Y1, Y0, Y10
	VPUNPCKHQDQ Y3, Y2, Y11
	VXORPS      Y12, Y12, Y12
	WIDEN(Y8, X8, Y0, Y4)
	WIDEN(Y9, X9, Y1, Y5)
	WIDEN(Y10, X10, Y2, Y6)
	WIDEN(Y11, X11, Y3, Y7)

	// Y12 = 1 / √max(squares, 1)
	VEXTRACTF128 $1, Y12, X13
	VADDPS       X13, X12, X12
	VHADDPS      X12, X12, X12
	VHADDPS      X12, X12, X12
	MOVL         $0x3f800000, AX
	VMOVD        AX, X13
	VMAXSS       X13, X12, X12
	VSQRTSS      X12, X12, X12
	VDIVSS       X12, X13, X12
	VBROADCASTSS X12, Y12

	MOVQ dst+0(FP), DI
	STORE_SCALED(0, Y0)
	STORE_SCALED(1, Y1)
	STORE_SCALED(2, Y2)
	STORE_SCALED(3, Y3)
	STORE_SCALED(4, Y4)
	STORE_SCALED(5, Y5)
	STORE_SCALED(6, Y6)
	STORE_SCALED(7, Y7)
	VZEROUPPER
	RET

// This touches the first, middle and last gradient of each row.
TEXT ·prefetchAVX2(SB), NOSPLIT, $0-48
	MOVQ src_base+0(FP), SI
	MOVQ stride+24(FP), DX
	MOVQ rows+32(FP), CX
	MOVQ columns+40(FP), BX
	LEAQ -4(BX*4), BX       // to the last gradient
	MOVQ BX, AX
	SHRQ $1, AX

row:
	PREFETCHT0 (SI)
	PREFETCHT0 (SI)(AX*1)
	PREFETCHT0 (SI)(BX*1)
	LEAQ       (SI)(DX*4), SI
	DECQ       CX
	JNZ        row
	RET
