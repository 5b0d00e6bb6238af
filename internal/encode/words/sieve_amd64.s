//go:build !purego

#include "textflag.h"

// ROW adds one descriptor's pair of values times that of 32 words, in Y8 and Y9, to two sums.
#define ROW(offset, low, high) \
	VPBROADCASTD offset(AX), Y10; \
	VPMADDUBSW   Y8, Y10, Y11; \
	VPMADDUBSW   Y9, Y10, Y12; \
	VPADDW       Y11, low, low; \
	VPADDW       Y12, high, high

// For each word w and row i: scores[i][w] = bias[w] + Σ descriptor[i][j] · word[w][j].
TEXT ·scoreBytesAVX2(SB), NOSPLIT, $0-96
	MOVQ scores_base+0(FP), DI
	MOVQ bias_base+24(FP), BX
	MOVQ bias_len+32(FP), DX
	MOVQ strips_base+48(FP), SI
	LEAQ (DX)(DX*1), R8 // the bytes of a row of scores
	LEAQ (R8)(R8*2), R9

strip:
	VMOVDQU (BX), Y0
	VMOVDQU 32(BX), Y1
	VMOVDQU Y0, Y2
	VMOVDQU Y1, Y3
	VMOVDQU Y0, Y4
	VMOVDQU Y1, Y5
	VMOVDQU Y0, Y6
	VMOVDQU Y1, Y7
	MOVQ    pairs_base+72(FP), AX
	MOVQ    pairs_len+80(FP), CX

pair:
	VMOVDQU (SI), Y8
	VMOVDQU 32(SI), Y9
	ROW(0, Y0, Y1)
	ROW(4, Y2, Y3)
	ROW(8, Y4, Y5)
	ROW(12, Y6, Y7)
	ADDQ    $64, SI
	ADDQ    $16, AX
	DECQ    CX
	JNZ     pair

	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, (DI)(R8*1)
	VMOVDQU Y3, 32(DI)(R8*1)
	VMOVDQU Y4, (DI)(R8*2)
	VMOVDQU Y5, 32(DI)(R8*2)
	VMOVDQU Y6, (DI)(R9*1)
	VMOVDQU Y7, 32(DI)(R9*1)
	ADDQ    $64, DI
	ADDQ    $64, BX
	SUBQ    $32, DX
	JNZ     strip
	VZEROUPPER
	RET

// For each w, in order: if scores[w] > max(scores) - margin, append w to dst. There is a multiple of 32.
TEXT ·nearBestAVX2(SB), NOSPLIT, $0-64
	MOVQ    dst_base+0(FP), DI
	MOVQ    scores_base+24(FP), SI
	MOVQ    scores_len+32(FP), CX
	VMOVDQU (SI), Y0
	VMOVDQU Y0, Y1
	XORQ    AX, AX

greatest:
	VPMAXSW (SI)(AX*2), Y0, Y0
	VPMAXSW 32(SI)(AX*2), Y1, Y1
	ADDQ    $32, AX
	CMPQ    AX, CX
	JLT     greatest

	VPMAXSW      Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMAXSW      X1, X0, X0
	VPSRLDQ      $8, X0, X1
	VPMAXSW      X1, X0, X0
	VPSRLDQ      $4, X0, X1
	VPMAXSW      X1, X0, X0
	VPSRLDQ      $2, X0, X1
	VPMAXSW      X1, X0, X0
	MOVQ         margin+48(FP), AX
	VMOVQ        AX, X1
	VPSUBSW      X1, X0, X0
	VPBROADCASTW X0, Y0
	XORQ         AX, AX
	XORQ         DX, DX

compare:
	VMOVDQU   (SI)(AX*2), Y1
	VMOVDQU   32(SI)(AX*2), Y2
	VPCMPGTW  Y0, Y1, Y1
	VPCMPGTW  Y0, Y2, Y2
	VPACKSSWB Y2, Y1, Y1
	VPERMQ    $0xd8, Y1, Y1
	VPMOVMSKB Y1, BX
	TESTL     BX, BX
	JZ        next

found:
	BSFL BX, R8
	ADDL AX, R8
	MOVL R8, (DI)(DX*4)
	INCQ DX
	LEAL -1(BX), R8
	ANDL R8, BX
	JNZ  found

next:
	ADDQ $32, AX
	CMPQ AX, CX
	JLT  compare
	MOVQ DX, ret+56(FP)
	VZEROUPPER
	RET
