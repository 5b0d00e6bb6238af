//go:build !purego

#include "textflag.h"

// SPLIT is split for eight positions: it leaves the pixels in whole, and the rest in position.
// VMAXPS gives its first operand, zero, for a NaN.
#define SPLIT(position, limit, last, whole) \
	VMAXPS     Y15, position, position; \
	VMINPS     limit, position, position; \
	VCVTTPS2DQ position, whole; \
	VPMINSD    last, whole, whole; \
	VCVTDQ2PS  whole, Y4; \
	VSUBPS     Y4, position, position

// PAIRS reads the two pixels at each of four places. Single loads are faster than a gather.
#define PAIRS(row, a, b, c, d, low, whole) \
	VMOVSD      (row)(a*4), low; \
	VMOVHPS     (row)(b*4), low, low; \
	VMOVSD      (row)(c*4), X4; \
	VMOVHPS     (row)(d*4), X4, X4; \
	VINSERTF128 $1, X4, whole, whole

// FOUR reads the squares of places n, n+1, n+4 and n+5, an order that ALONG's shuffles undo.
#define FOUR(n, topLow, top, bottomLow, bottom) \
	MOVL (4*n)(SP), R10; \
	MOVL (4*n+4)(SP), R11; \
	MOVL (4*n+16)(SP), R12; \
	MOVL (4*n+20)(SP), R13; \
	PAIRS(SI, R10, R11, R12, R13, topLow, top); \
	PAIRS(DX, R10, R11, R12, R13, bottomLow, bottom)

// ALONG leaves in first the values that are Y0 of the way along eight pairs.
#define ALONG(first, second) \
	VSHUFPS     $0xdd, second, first, Y4; \
	VSHUFPS     $0x88, second, first, first; \
	VSUBPS      first, Y4, Y4; \
	VFMADD231PS Y0, Y4, first

// warpAVX2 is warpPortable for a positive multiple of eight places.
TEXT ·warpAVX2(SB), NOSPLIT, $32-140
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         us_base+24(FP), R8
	MOVQ         vs_base+48(FP), R9
	MOVQ         pixels_base+72(FP), SI
	MOVLQSX      w_stride+136(FP), DX
	LEAQ         (SI)(DX*4), DX
	LEAQ         w+96(FP), BX
	VBROADCASTSS 24(BX), Y10 // right
	VBROADCASTSS 28(BX), Y11 // bottom
	VPBROADCASTD 32(BX), Y12 // lastX
	VPBROADCASTD 36(BX), Y13 // lastY
	VPBROADCASTD 40(BX), Y14 // stride
	VPXOR        Y15, Y15, Y15
	XORQ         AX, AX

loop:
	VMOVUPS      (R8)(AX*4), Y2
	VMOVUPS      (R9)(AX*4), Y3
	VBROADCASTSS 0(BX), Y0
	VBROADCASTSS 4(BX), Y4
	VBROADCASTSS 8(BX), Y5
	VFMADD231PS  Y2, Y4, Y0
	VFMADD231PS  Y3, Y5, Y0
	VBROADCASTSS 12(BX), Y1
	VBROADCASTSS 16(BX), Y4
	VBROADCASTSS 20(BX), Y5
	VFMADD231PS  Y2, Y4, Y1
	VFMADD231PS  Y3, Y5, Y1
	SPLIT(Y0, Y10, Y12, Y2)
	SPLIT(Y1, Y11, Y13, Y3)
	VPMULLD      Y14, Y3, Y3
	VPADDD       Y3, Y2, Y2
	VMOVDQU      Y2, (SP)
	FOUR(0, X7, Y7, X8, Y8)
	FOUR(2, X5, Y5, X6, Y6)
	ALONG(Y7, Y5)
	ALONG(Y8, Y6)
	VSUBPS       Y7, Y8, Y8
	VFMADD231PS  Y1, Y8, Y7
	VMOVUPS      Y7, (DI)(AX*4)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET
