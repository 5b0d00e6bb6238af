//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each kernel's plain loop is its twin in portable.go. Both first write their samples' places on
// the map where the results will go, and then fetch them one by one: the gather instruction is no
// faster on AMD's processors, and far slower on many of Intel's.

// STRIDES sets Y14 to 1 and the stride in each pair of words.
#define STRIDES \
	SHLL         $16, AX \
	INCL         AX      \
	VMOVD        AX, X14 \
	VPBROADCASTD X14, Y14

// PLACES stores the index on the map of eight positions.
#define PLACES(x, y, dst) \
	VPSRLD   $16, x, Y13         \
	VPBLENDW $0xaa, y, Y13, Y13  \
	VPMADDWD Y14, Y13, Y13       \
	VMOVDQU  Y13, dst

#define FETCH_TWO(offset, second, dst) \
	MOVQ         (offset)(DI), AX         \
	MOVL         AX, DX                   \
	SHRQ         $32, AX                  \
	VPBROADCASTD (SI)(DX*4), dst          \
	VPBROADCASTD (SI)(AX*4), Y13          \
	VPBLENDD     $(1<<second), Y13, dst, dst

// FETCH sets Y0 to the gradients at the eight places that DI points to.
#define FETCH \
	FETCH_TWO(0, 1, Y0)     \
	FETCH_TWO(8, 3, Y1)     \
	FETCH_TWO(16, 5, Y2)    \
	FETCH_TWO(24, 7, Y3)    \
	VPBLENDD $0x0c, Y1, Y0, Y0 \
	VPBLENDD $0xc0, Y3, Y2, Y2 \
	VPBLENDD $0xf0, Y2, Y0, Y0

TEXT ·sampleDiscAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), R8
	MOVQ         src_base+8(FP), SI
	MOVQ         stride+32(FP), AX
	MOVQ         d+40(FP), BX
	STRIDES
	VPBROADCASTD discVotes_x(R8), Y4
	VPBROADCASTD discVotes_y(R8), Y5
	VPBROADCASTD discVotes_spacing(R8), Y6
	LEAQ         discVotes_slopes(R8), DI
	XORQ         CX, CX

place:
	VPMULLD disc_x(BX)(CX*4), Y6, Y0
	VPMULLD disc_y(BX)(CX*4), Y6, Y1
	VPADDD  Y4, Y0, Y0
	VPADDD  Y5, Y1, Y1
	PLACES(Y0, Y1, (DI)(CX*4))
	ADDQ    $8, CX
	CMPQ    CX, $const_discSamples
	JLT     place

	VPCMPEQD     Y8, Y8, Y8
	VPSRLD       $27, Y8, Y7    // 31
	VPSRLD       $26, Y8, Y8    // 63
	MOVL         $(127+4), AX   // the exponent of 31 as a float
	VMOVD        AX, X9
	VPBROADCASTD X9, Y9
	XORQ         CX, CX

vote:
	FETCH
	VPSRAW    $15, Y0, Y2
	VPXOR     Y0, Y2, Y2
	VPSLLD    $16, Y2, Y3
	VPOR      Y3, Y2, Y2
	VPSRLD    $16, Y2, Y2
	VPOR      Y7, Y2, Y2
	VCVTDQ2PS Y2, Y2
	VPSRLD    $23, Y2, Y2
	VPSUBD    Y9, Y2, Y2  // the shift
	VPSRAD    $16, Y0, Y1 // y
	VPSLLD    $16, Y0, Y0
	VPSRAD    $16, Y0, Y0 // x
	VPSRAVD   Y2, Y1, Y3
	VPSRAVD   Y2, Y0, Y2
	VPAND     Y8, Y3, Y3
	VPAND     Y8, Y2, Y2
	VPSLLD    $6, Y3, Y3
	VPOR      Y3, Y2, Y2
	VMOVDQU   Y2, (DI)

	// In a vector, a negative x borrows from y.
	VPMULLD    disc_weights(BX)(CX*4), Y0, Y0
	VPMULLD    disc_weights(BX)(CX*4), Y1, Y1
	VPSRAD     $31, Y0, Y2
	VPADDD     Y2, Y1, Y1
	VPUNPCKLDQ Y1, Y0, Y2
	VPUNPCKHDQ Y1, Y0, Y3
	VPERM2I128 $0x20, Y3, Y2, Y0
	VPERM2I128 $0x31, Y3, Y2, Y1
	VMOVDQU    Y0, discVotes_weighted(R8)(CX*8)
	VMOVDQU    Y1, (discVotes_weighted+32)(R8)(CX*8)
	ADDQ       $32, DI
	ADDQ       $8, CX
	CMPQ       CX, $const_discSamples
	JLT        vote
	VZEROUPPER
	RET

// RAMP sets a, b and c to the 24 positions from start by step. Y8 counts from 0 to 7.
#define RAMP(start, step, a, b, c) \
	VPBROADCASTD start(R8), a \
	VPMULLD      Y8, step, b  \
	VPADDD       b, a, a      \
	VPSLLD       $3, step, c  \
	VPADDD       c, a, b      \
	VPADDD       c, b, c

#define PLACES_AND_DOWN(x, y, offset) \
	PLACES(x, y, offset(DI)) \
	VPSUBD Y7, x, x          \
	VPADDD Y6, y, y

TEXT ·samplePatchAVX2(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), R8
	MOVQ         src_base+8(FP), SI
	MOVQ         stride+32(FP), AX
	STRIDES
	MOVQ         $0x0706050403020100, AX
	VMOVQ        AX, X8
	VPMOVZXBD    X8, Y8
	VPBROADCASTD patch_along(R8), Y6
	VPBROADCASTD patch_across(R8), Y7
	RAMP(patch_x, Y6, Y0, Y1, Y2)
	RAMP(patch_y, Y7, Y3, Y4, Y5)
	LEAQ         patch_values(R8), DI
	MOVQ         $const_samples, CX

row:
	PLACES_AND_DOWN(Y0, Y3, 0)
	PLACES_AND_DOWN(Y1, Y4, 32)
	PLACES_AND_DOWN(Y2, Y5, 64)
	ADDQ $96, DI
	DECQ CX
	JNZ  row

	VPBROADCASTD patch_own(R8), Y6
	VPBROADCASTD patch_swapped(R8), Y7
	LEAQ         patch_values(R8), DI
	MOVQ         $(const_samples*const_samples/8), CX

turn:
	FETCH
	VPSHUFLW  $0xb1, Y0, Y1
	VPSHUFHW  $0xb1, Y1, Y1
	VPMULHRSW Y6, Y0, Y0
	VPMULHRSW Y7, Y1, Y1
	VPADDW    Y1, Y0, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $32, DI
	DECQ      CX
	JNZ       turn
	VZEROUPPER
	RET
