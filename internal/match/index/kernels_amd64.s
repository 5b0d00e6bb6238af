//go:build !purego

#include "textflag.h"

// Both kernels do this for the 64 slots at once:
//
//	dots[slot] = bias
//	for j := range nibbles {
//		value := data[j*64+column(slot)]
//		dots[slot] += nibbles[j][0][value&15] + nibbles[j][1][value>>4]
//	}
//	passed[slot] = dots[slot] > round(threshold * norms[slot] / 32768)
//
// Entries are not widened. Each pair of them is added as one word, even + 256 × odd, and the
// odd one also by itself. At the end, taking away 256 × the odd sum leaves the even sum.

// ADD_ROW adds the entries for some of a row's codes to the sums. low and high are the tables,
// fifteen is that byte repeated, and a and b are scratch.
#define ADD_ROW(LOAD, AND, codes, low, high, fifteen, a, b, pairs, odds) \
	LOAD    codes, a;        \
	VPSRLW  $4, a, b;        \
	AND     fifteen, a, a;   \
	AND     fifteen, b, b;   \
	VPSHUFB a, low, a;       \
	VPSHUFB b, high, b;      \
	VPADDB  a, b, a;         \
	VPADDW  a, pairs, pairs; \
	VPSRLW  $8, a, a;        \
	VPADDW  a, odds, odds

// SEPARATE turns pairs into the even sums, and adds bias to them and to the odd sums.
#define SEPARATE(pairs, odds, bias, scratch) \
	VPSLLW $8, odds, scratch;     \
	VPSUBW scratch, pairs, pairs; \
	VPADDW bias, pairs, pairs;    \
	VPADDW bias, odds, odds

// PASS32 stores the dots of 32 slots, and sets a bit of mask for each that passes threshold Y9.
#define PASS32(offset, first, second, mask) \
	VMOVDQU   first, offset(DI);         \
	VMOVDQU   second, (offset+32)(DI);   \
	VPMULHRSW offset(SI), Y9, Y4;        \
	VPMULHRSW (offset+32)(SI), Y9, Y5;   \
	VPCMPGTW  Y4, first, Y4;             \
	VPCMPGTW  Y5, second, Y5;            \
	VPACKSSWB Y5, Y4, Y4;                \
	VPERMQ    $0xd8, Y4, Y4;             \
	VPMOVMSKB Y4, mask

TEXT ·scanAVX2(SB), NOSPLIT, $0-64
	MOVQ         dots+0(FP), DI
	MOVQ         nibbles_base+8(FP), BX
	MOVQ         nibbles_len+16(FP), CX
	MOVQ         data+32(FP), SI
	MOVQ         next+40(FP), DX
	SUBQ         SI, DX
	MOVL         $15, AX
	VMOVD        AX, X10
	VPBROADCASTB X10, Y10
	VPXOR        Y0, Y0, Y0
	VPXOR        Y1, Y1, Y1
	VPXOR        Y2, Y2, Y2
	VPXOR        Y3, Y3, Y3

row:
	PREFETCHT0     (SI)(DX*1)
	VBROADCASTI128 (BX), Y8
	VBROADCASTI128 16(BX), Y9
	ADD_ROW(VMOVDQU, VPAND, 0(SI), Y8, Y9, Y10, Y4, Y5, Y0, Y2)
	ADD_ROW(VMOVDQU, VPAND, 32(SI), Y8, Y9, Y10, Y6, Y7, Y1, Y3)
	ADDQ           $64, SI
	ADDQ           $32, BX
	DECQ           CX
	JNZ            row

	PREFETCHT0   (SI)(DX*1)
	PREFETCHT0   64(SI)(DX*1)
	MOVWLZX      bias+48(FP), AX
	VMOVD        AX, X8
	VPBROADCASTW X8, Y8
	MOVWLZX      threshold+50(FP), AX
	VMOVD        AX, X9
	VPBROADCASTW X9, Y9
	SEPARATE(Y0, Y2, Y8, Y4)
	SEPARATE(Y1, Y3, Y8, Y5)
	PASS32(0, Y0, Y1, AX)
	PASS32(64, Y2, Y3, BX)
	SHLQ         $32, BX
	ORQ          BX, AX
	MOVQ         AX, ret+56(FP)
	VZEROUPPER
	RET

// ANY_PASS sets a flag if any slot of the block that ends at norms passes threshold Y9. Y8 is the bias.
#define ANY_PASS(norms, pairs0, pairs1, odds0, odds1, flag) \
	SEPARATE(pairs0, odds0, Y8, Y4); \
	SEPARATE(pairs1, odds1, Y8, Y5); \
	VPMULHRSW (norms), Y9, Y4;       \
	VPMULHRSW 32(norms), Y9, Y5;     \
	VPMULHRSW 64(norms), Y9, Y6;     \
	VPMULHRSW 96(norms), Y9, Y7;     \
	VPCMPGTW  Y4, pairs0, Y4;        \
	VPCMPGTW  Y5, pairs1, Y5;        \
	VPCMPGTW  Y6, odds0, Y6;         \
	VPCMPGTW  Y7, odds1, Y7;         \
	VPOR      Y5, Y4, Y4;            \
	VPOR      Y7, Y6, Y6;            \
	VPOR      Y6, Y4, Y4;            \
	VPTEST    Y4, Y4;                \
	SETNE     flag

// FETCH_AHEAD prefetches 16 rows ahead in both blocks, and so at last the blocks that follow them in memory.
#define FETCH_AHEAD(offset) \
	PREFETCHT0 (1024+offset)(SI); \
	PREFETCHT0 (1024+offset)(DI)

// This is scanAVX2 for two blocks at once, but tells only whether any of each passed.
TEXT ·screenAVX2(SB), NOSPLIT, $0-50
	MOVQ         nibbles_base+0(FP), BX
	MOVQ         nibbles_len+8(FP), CX
	MOVQ         a+24(FP), SI
	MOVQ         b+32(FP), DI
	MOVL         $15, AX
	VMOVD        AX, X10
	VPBROADCASTB X10, Y10
	VPXOR        Y0, Y0, Y0
	VPXOR        Y1, Y1, Y1
	VPXOR        Y2, Y2, Y2
	VPXOR        Y3, Y3, Y3
	VPXOR        Y11, Y11, Y11
	VPXOR        Y12, Y12, Y12
	VPXOR        Y13, Y13, Y13
	VPXOR        Y14, Y14, Y14

row:
	FETCH_AHEAD(0)
	VBROADCASTI128 (BX), Y8
	VBROADCASTI128 16(BX), Y9
	ADD_ROW(VMOVDQU, VPAND, 0(SI), Y8, Y9, Y10, Y4, Y5, Y0, Y2)
	ADD_ROW(VMOVDQU, VPAND, 0(DI), Y8, Y9, Y10, Y6, Y7, Y11, Y13)
	ADD_ROW(VMOVDQU, VPAND, 32(SI), Y8, Y9, Y10, Y4, Y5, Y1, Y3)
	ADD_ROW(VMOVDQU, VPAND, 32(DI), Y8, Y9, Y10, Y6, Y7, Y12, Y14)
	ADDQ           $64, SI
	ADDQ           $64, DI
	ADDQ           $32, BX
	DECQ           CX
	JNZ            row

	FETCH_AHEAD(0)
	FETCH_AHEAD(64)
	MOVWLZX      bias+40(FP), AX
	VMOVD        AX, X8
	VPBROADCASTW X8, Y8
	MOVWLZX      threshold+42(FP), AX
	VMOVD        AX, X9
	VPBROADCASTW X9, Y9
	ANY_PASS(SI, Y0, Y1, Y2, Y3, inA+48(FP))
	ANY_PASS(DI, Y11, Y12, Y13, Y14, inB+49(FP))
	VZEROUPPER
	RET

TEXT ·scanAVX512(SB), NOSPLIT, $0-64
	MOVQ         dots+0(FP), DI
	MOVQ         nibbles_base+8(FP), BX
	MOVQ         nibbles_len+16(FP), CX
	MOVQ         data+32(FP), SI
	MOVQ         next+40(FP), DX
	SUBQ         SI, DX
	MOVL         $15, AX
	VPBROADCASTB AX, Z10
	VPXOR        Y0, Y0, Y0
	VPXOR        Y2, Y2, Y2

row:
	PREFETCHT0      (SI)(DX*1)
	VBROADCASTI32X4 (BX), Z8
	VBROADCASTI32X4 16(BX), Z9
	ADD_ROW(VMOVDQU64, VPANDQ, 0(SI), Z8, Z9, Z10, Z4, Z5, Z0, Z2)
	ADDQ            $64, SI
	ADDQ            $32, BX
	DECQ            CX
	JNZ             row

	PREFETCHT0   (SI)(DX*1)
	PREFETCHT0   64(SI)(DX*1)
	MOVWLZX      bias+48(FP), AX
	VPBROADCASTW AX, Z8
	MOVWLZX      threshold+50(FP), AX
	VPBROADCASTW AX, Z9
	SEPARATE(Z0, Z2, Z8, Z4)
	VMOVDQU64    Z0, (DI)
	VMOVDQU64    Z2, 64(DI)
	VPMULHRSW    (SI), Z9, Z4
	VPMULHRSW    64(SI), Z9, Z5
	VPCMPGTW     Z4, Z0, K1
	VPCMPGTW     Z5, Z2, K2
	KUNPCKDQ     K1, K2, K1
	KMOVQ        K1, AX
	MOVQ         AX, ret+56(FP)
	VZEROUPPER
	RET
