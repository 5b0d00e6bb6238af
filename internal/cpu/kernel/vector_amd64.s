//go:build !purego

#include "textflag.h"

// for i := range a { sum += a[i] * b[i] }
TEXT ·dotAVX2(SB), NOSPLIT, $0-52
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DI
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1

pair:
	CMPQ        CX, $16
	JLT         last
	VMOVUPS     (SI), Y2
	VMOVUPS     32(SI), Y3
	VFMADD231PS (DI), Y2, Y0
	VFMADD231PS 32(DI), Y3, Y1
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $16, CX
	JMP         pair

last:
	TESTQ       CX, CX
	JZ          sum
	VMOVUPS     (SI), Y2
	VFMADD231PS (DI), Y2, Y0

sum:
	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VMOVSS       X0, ret+48(FP)
	VZEROUPPER
	RET

// for i := range dst { dst[i] += a * x[i] }
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-52
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSS a+48(FP), Y0
	XORQ         AX, AX
	JMP          test

loop:
	VMOVUPS     (DI)(AX*4), Y1
	VFMADD231PS (SI)(AX*4), Y0, Y1
	VMOVUPS     Y1, (DI)(AX*4)
	ADDQ        $8, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// for i := range x { x[i] *= a }
TEXT ·scaleAVX2(SB), NOSPLIT, $0-28
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSS a+24(FP), Y0
	XORQ         AX, AX
	JMP          test

loop:
	VMULPS  (DI)(AX*4), Y0, Y1
	VMOVUPS Y1, (DI)(AX*4)
	ADDQ    $8, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// for i, v := range x { x[i] = Copysign(Sqrt(Abs(v)), v) }
TEXT ·signedSqrtAVX2(SB), NOSPLIT, $0-24
	MOVQ     x_base+0(FP), DI
	MOVQ     x_len+8(FP), CX
	VPCMPEQD Y0, Y0, Y0
	VPSLLD   $31, Y0, Y0      // sign bits
	XORQ     AX, AX
	JMP      test

loop:
	VANDPS  (DI)(AX*4), Y0, Y1
	VANDNPS (DI)(AX*4), Y0, Y2
	VSQRTPS Y2, Y2
	VORPS   Y1, Y2, Y2
	VMOVUPS Y2, (DI)(AX*4)
	ADDQ    $8, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// for i, v := range x { if v > x[at] { at = i } }
//
// One pass finds the greatest value, and another, backwards and without a
// branch to mispredict, the first block that holds it.
TEXT ·argMaxAVX2(SB), NOSPLIT, $0-32
	MOVQ    x_base+0(FP), SI
	MOVQ    x_len+8(FP), CX
	VMOVUPS (SI), Y0
	XORQ    AX, AX

greatest:
	VMAXPS     (SI)(AX*4), Y0, Y0
	ADDQ       $8, AX
	CMPQ       AX, CX
	JLT        greatest
	VPERM2F128 $1, Y0, Y0, Y1
	VMAXPS     Y1, Y0, Y0
	VPERMILPS  $0x4e, Y0, Y1
	VMAXPS     Y1, Y0, Y0
	VPERMILPS  $0xb1, Y0, Y1
	VMAXPS     Y1, Y0, Y0
	XORQ       BX, BX             // the block
	MOVQ       $1, DX             // its lanes that are equal

find:
	SUBQ      $8, AX
	VCMPPS    $0, (SI)(AX*4), Y0, Y1
	VMOVMSKPS Y1, CX
	TESTL     CX, CX
	CMOVQNE   AX, BX
	CMOVQNE   CX, DX
	TESTQ     AX, AX
	JNZ       find
	BSFL      DX, DX
	ADDQ      DX, BX
	MOVQ      BX, ret+24(FP)
	VZEROUPPER
	RET

// SORT_PAIRS orders each lane of Y0 with its partner in Y1, giving the lanes in mask the greater.
#define SORT_PAIRS(mask) \
	VMAXPS   Y1, Y0, Y2 \
	VMINPS   Y1, Y0, Y0 \
	VBLENDPS $mask, Y2, Y0, Y0

// MARK32 sets a bit of mask for each of 32 values that reaches Y0. Y5 undoes the packing's order.
#define MARK32(offset, mask) \
	VCMPPS    $2, (offset)(SI), Y0, Y1    \
	VCMPPS    $2, (offset+32)(SI), Y0, Y2 \
	VCMPPS    $2, (offset+64)(SI), Y0, Y3 \
	VCMPPS    $2, (offset+96)(SI), Y0, Y4 \
	VPACKSSDW Y2, Y1, Y1                  \
	VPACKSSDW Y4, Y3, Y3                  \
	VPACKSSWB Y3, Y1, Y1                  \
	VPERMD    Y1, Y5, Y1                  \
	VPMOVMSKB Y1, mask

// The plain loop is markGreatPortable.
TEXT ·markGreatAVX2(SB), NOSPLIT, $0-56
	LEAQ    marks+24(FP), DI
	MOVQ    x_base+0(FP), SI
	MOVQ    x_len+8(FP), CX
	VXORPS  Y0, Y0, Y0
	VMOVUPS Y0, (DI)
	VMOVUPS (SI), Y0
	VMOVUPS Y0, Y1
	VMOVUPS Y0, Y2
	VMOVUPS Y0, Y3
	XORQ    AX, AX

tops:
	VMAXPS (SI)(AX*4), Y0, Y0
	VMAXPS 32(SI)(AX*4), Y1, Y1
	VMAXPS 64(SI)(AX*4), Y2, Y2
	VMAXPS 96(SI)(AX*4), Y3, Y3
	ADDQ   $32, AX
	CMPQ   AX, CX
	JLT    tops
	VMAXPS Y1, Y0, Y0
	VMAXPS Y3, Y2, Y2
	VMAXPS Y2, Y0, Y0

	// Sort each half. The greater of each lane and its mirror image are then the four greatest.
	VPERMILPS    $0xb1, Y0, Y1
	SORT_PAIRS(0xaa)
	VPERMILPS    $0x1b, Y0, Y1
	SORT_PAIRS(0xcc)
	VPERMILPS    $0xb1, Y0, Y1
	SORT_PAIRS(0xaa)
	VEXTRACTF128 $1, Y0, X1
	VPERMILPS    $0x1b, X0, X0
	VMAXPS       X1, X0, X0
	VPERMILPS    $0x4e, X0, X1
	VMINPS       X1, X0, X0
	VPERMILPS    $0xb1, X0, X1
	VMINPS       X1, X0, X0
	VBROADCASTSS X0, Y0
	MOVQ         $0x0703060205010400, AX
	VMOVQ        AX, X5
	VPMOVZXBD    X5, Y5

mark:
	MARK32(0, AX)
	MARK32(128, DX)
	SHLQ $32, DX
	ORQ  DX, AX
	MOVQ AX, (DI)
	ADDQ $256, SI
	ADDQ $8, DI
	SUBQ $64, CX
	JNZ  mark
	VZEROUPPER
	RET

#define WIDEN_MULADD(offset, temp, sum) \
	VPMOVSXBD   offset(R8), temp \
	VCVTDQ2PS   temp, temp       \
	VFMADD231PS temp, Y4, sum

// for p := range x { for j := range dst { dst[j] += x[p] * float32(m[p*len(dst)+j]) } }
TEXT ·mulAddInt8AVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), DX
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), R9
	MOVQ m_base+48(FP), BX
	MOVQ DX, CX             // columns left

wide:
	CMPQ    CX, $32
	JLT     narrow
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1
	VMOVUPS 64(DI), Y2
	VMOVUPS 96(DI), Y3
	MOVQ    BX, R8
	XORQ    AX, AX

wideRow:
	VBROADCASTSS (SI)(AX*4), Y4
	WIDEN_MULADD(0, Y5, Y0)
	WIDEN_MULADD(8, Y6, Y1)
	WIDEN_MULADD(16, Y7, Y2)
	WIDEN_MULADD(24, Y8, Y3)
	ADDQ         DX, R8
	INCQ         AX
	CMPQ         AX, R9
	JLT          wideRow
	VMOVUPS      Y0, (DI)
	VMOVUPS      Y1, 32(DI)
	VMOVUPS      Y2, 64(DI)
	VMOVUPS      Y3, 96(DI)
	ADDQ         $128, DI
	ADDQ         $32, BX
	SUBQ         $32, CX
	JMP          wide

narrow:
	TESTQ   CX, CX
	JZ      done
	VMOVUPS (DI), Y0
	MOVQ    BX, R8
	XORQ    AX, AX

narrowRow:
	VBROADCASTSS (SI)(AX*4), Y4
	WIDEN_MULADD(0, Y5, Y0)
	ADDQ         DX, R8
	INCQ         AX
	CMPQ         AX, R9
	JLT          narrowRow
	VMOVUPS      Y0, (DI)
	ADDQ         $32, DI
	ADDQ         $8, BX
	SUBQ         $8, CX
	JMP          narrow

done:
	VZEROUPPER
	RET

#define ROW_MULADD(a, temp, left, right) \
	VBROADCASTSS a, temp        \
	VFMADD231PS  Y8, temp, left \
	VFMADD231PS  Y9, temp, right

// for i := range 4 { for j := range n { for p := range k {
//	c[i*cStride+j] += a[i*aStride+p] * b[p*bStride+j]
// } } }
//
// Y0 to Y7 hold a tile of 4 × 16.
TEXT ·mulAdd4AVX2(SB), NOSPLIT, $0-112
	MOVQ c_base+0(FP), DI
	MOVQ b_base+48(FP), BX
	MOVQ cStride+72(FP), R8
	MOVQ aStride+80(FP), R9
	MOVQ bStride+88(FP), R10
	MOVQ n+104(FP), DX
	SHLQ $2, R8
	SHLQ $2, R9
	SHLQ $2, R10
	LEAQ (R8)(R8*2), R11
	LEAQ (R9)(R9*2), R12

tile:
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1
	VMOVUPS (DI)(R8*1), Y2
	VMOVUPS 32(DI)(R8*1), Y3
	VMOVUPS (DI)(R8*2), Y4
	VMOVUPS 32(DI)(R8*2), Y5
	VMOVUPS (DI)(R11*1), Y6
	VMOVUPS 32(DI)(R11*1), Y7
	MOVQ    a_base+24(FP), SI
	MOVQ    k+96(FP), CX
	MOVQ    BX, AX

depth:
	VMOVUPS (AX), Y8
	VMOVUPS 32(AX), Y9
	ROW_MULADD((SI), Y10, Y0, Y1)
	ROW_MULADD((SI)(R9*1), Y11, Y2, Y3)
	ROW_MULADD((SI)(R9*2), Y12, Y4, Y5)
	ROW_MULADD((SI)(R12*1), Y13, Y6, Y7)
	ADDQ    $4, SI
	ADDQ    R10, AX
	DECQ    CX
	JNZ     depth

	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, (DI)(R8*1)
	VMOVUPS Y3, 32(DI)(R8*1)
	VMOVUPS Y4, (DI)(R8*2)
	VMOVUPS Y5, 32(DI)(R8*2)
	VMOVUPS Y6, (DI)(R11*1)
	VMOVUPS Y7, 32(DI)(R11*1)
	ADDQ    $64, DI
	ADDQ    $64, BX
	SUBQ    $16, DX
	JNZ     tile
	VZEROUPPER
	RET
