//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// COUNT32 adds to the bytes of Y3 the differing bits of 32 bytes, by looking up each nibble.
#define COUNT32(offset) \
	VMOVDQU offset(SI)(AX*1), Y1;     \
	VPXOR   offset(DX)(AX*1), Y1, Y1; \
	VPSRLW  $4, Y1, Y2;               \
	VPAND   Y14, Y1, Y1;              \
	VPAND   Y14, Y2, Y2;              \
	VPSHUFB Y1, Y13, Y1;              \
	VPSHUFB Y2, Y13, Y2;              \
	VPADDB  Y1, Y2, Y1;               \
	VPADDB  Y1, Y3, Y3

// STORE_TOTAL writes the sum of the four quadwords of Y0 to (DI).
#define STORE_TOTAL \
	VEXTRACTI128 $1, Y0, X1;    \
	VPADDQ       X1, X0, X0;    \
	VPSHUFD      $0x4e, X0, X1; \
	VPADDQ       X1, X0, X0;    \
	VMOVD        X0, (DI)

// len(query) is a multiple of 64, and neither it nor len(dst) is zero.
//
//	for i := range dst {
//		dst[i] = distancePortable(query, rows[i*stride:])
//	}
TEXT ·distancesAVX2(SB), NOSPLIT, $0-88
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), CX
	MOVQ           query_base+24(FP), SI
	MOVQ           query_len+32(FP), BX
	MOVQ           rows_base+48(FP), DX
	MOVQ           stride+72(FP), R8
	MOVQ           counts+80(FP), AX
	VBROADCASTI128 (AX), Y13
	MOVL           $15, AX
	VMOVD          AX, X14
	VPBROADCASTB   X14, Y14
	VPXOR          Y12, Y12, Y12

row:
	VPXOR Y0, Y0, Y0
	XORL  AX, AX

step:
	VPXOR   Y3, Y3, Y3
	COUNT32(0)
	COUNT32(32)
	VPSADBW Y12, Y3, Y3
	VPADDQ  Y3, Y0, Y0
	ADDQ    $64, AX
	CMPQ    AX, BX
	JB      step

	STORE_TOTAL
	ADDQ $4, DI
	ADDQ R8, DX
	DECQ CX
	JNZ  row
	VZEROUPPER
	RET

// As distancesAVX2.
TEXT ·distancesAVX512(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ query_base+24(FP), SI
	MOVQ query_len+32(FP), BX
	MOVQ rows_base+48(FP), DX
	MOVQ stride+72(FP), R8

row:
	VPXOR Y0, Y0, Y0
	XORL  AX, AX

step:
	VMOVDQU64 (SI)(AX*1), Z1
	VPXORQ    (DX)(AX*1), Z1, Z1
	VPOPCNTQ  Z1, Z1
	VPADDQ    Z1, Z0, Z0
	ADDQ      $64, AX
	CMPQ      AX, BX
	JB        step

	VEXTRACTI64X4 $1, Z0, Y1
	VPADDQ        Y1, Y0, Y0
	STORE_TOTAL
	ADDQ          $4, DI
	ADDQ          R8, DX
	DECQ          CX
	JNZ           row
	VZEROUPPER
	RET

// RANK enters 32 lanes' distances to candidate number Y12 in their standings.
#define RANK(distance, best, second, index) \
	VPMAXUB   distance, best, Y2;   \
	VPMINUB   Y2, second, second;   \
	VPCMPEQB  Y2, distance, Y3;     \
	VPMINUB   distance, best, best; \
	VPBLENDVB Y3, index, Y12, index

// LOOK_UP adds a candidate's distances from 64 lanes' nibbles, in Y2 and Y3, to its two sums.
#define LOOK_UP(table, left, right) \
	VBROADCASTI128 table, Y4;        \
	VPSHUFB        Y2, Y4, Y5;       \
	VPSHUFB        Y3, Y4, Y4;       \
	VPADDB         Y5, left, left;   \
	VPADDB         Y4, right, right

// SPLIT stores the low and the high nibbles of 32 lanes of a plane. Y2 is 15 in each byte.
#define SPLIT(offset) \
	VMOVDQU offset(AX), Y0;  \
	VPSRLW  $4, Y0, Y1;      \
	VPAND   Y2, Y0, Y0;      \
	VPAND   Y2, Y1, Y1;      \
	VMOVDQA Y0, offset(R10); \
	VMOVDQA Y1, (offset+64)(R10)

// to holds 1 to 256 candidates.
//
//	for number, candidate := range to {
//		for i := range lanes {
//			distance := distancePortable(descriptor of lane i, candidate)
//			if distance < s.best[i] {
//				s.index[i] = number
//			}
//			s.second[i] = min(s.second[i], max(s.best[i], distance))
//			s.best[i] = min(s.best[i], distance)
//		}
//	}
//
// AVX2 cannot count bits, so it looks up nibbles. The frame holds them, aligned, and
// two candidates share each load of them.
TEXT ·nearestAVX2(SB), 0, $2112-56
	MOVQ         group+8(FP), AX
	MOVQ         width+40(FP), R12
	LEAQ         63(SP), R8
	ANDQ         $-64, R8
	MOVQ         R8, R10
	MOVL         $15, CX
	VMOVD        CX, X2
	VPBROADCASTB X2, Y2
	MOVQ         R12, CX

split:
	SPLIT(0)
	SPLIT(32)
	ADDQ $64, AX
	ADDQ $128, R10 // at last, the end of the nibbles
	DECQ CX
	JNZ  split

	MOVQ     s+0(FP), DI
	MOVQ     to_base+16(FP), SI
	MOVQ     to_len+24(FP), R9
	MOVQ     tables+48(FP), R11
	ADDQ     SI, R9                       // end of to
	VMOVDQU  standings_best(DI), Y6
	VMOVDQU  standings_best+32(DI), Y7
	VMOVDQU  standings_second(DI), Y8
	VMOVDQU  standings_second+32(DI), Y9
	VMOVDQU  standings_index(DI), Y10
	VMOVDQU  standings_index+32(DI), Y11
	VPXOR    Y12, Y12, Y12                // the candidate's number
	VPCMPEQB Y13, Y13, Y13                // -1

pair:
	VPXOR   Y0, Y0, Y0
	VPXOR   Y1, Y1, Y1
	VPXOR   Y14, Y14, Y14
	VPXOR   Y15, Y15, Y15
	MOVQ    R8, DX
	LEAQ    (SI)(R12*1), CX
	CMPQ    CX, R9
	CMOVQCC SI, CX          // the last of an odd number is its own partner

plane:
	MOVBLZX (SI), AX
	MOVBLZX (CX), BX
	SHLL    $5, AX
	SHLL    $5, BX
	VMOVDQA (DX), Y2
	VMOVDQA 32(DX), Y3
	LOOK_UP((R11)(AX*1), Y0, Y1)
	LOOK_UP((R11)(BX*1), Y14, Y15)
	VMOVDQA 64(DX), Y2
	VMOVDQA 96(DX), Y3
	LOOK_UP(16(R11)(AX*1), Y0, Y1)
	LOOK_UP(16(R11)(BX*1), Y14, Y15)
	INCQ    SI
	INCQ    CX
	ADDQ    $128, DX
	CMPQ    DX, R10
	JB      plane

	RANK(Y0, Y6, Y8, Y10)
	RANK(Y1, Y7, Y9, Y11)
	CMPQ   SI, R9
	JAE    done
	VPSUBB Y13, Y12, Y12
	RANK(Y14, Y6, Y8, Y10)
	RANK(Y15, Y7, Y9, Y11)
	VPSUBB Y13, Y12, Y12
	MOVQ   CX, SI
	CMPQ   SI, R9
	JB     pair

done:
	VMOVDQU Y6, standings_best(DI)
	VMOVDQU Y7, standings_best+32(DI)
	VMOVDQU Y8, standings_second(DI)
	VMOVDQU Y9, standings_second+32(DI)
	VMOVDQU Y10, standings_index(DI)
	VMOVDQU Y11, standings_index+32(DI)
	VZEROUPPER
	RET

// COUNT64 sets register to the differing bits of plane j and the candidate's byte j.
#define COUNT64(j, register) \
	VPBROADCASTB j(SI), register;                  \
	VPXORQ       (64*j)(DX), register, register;   \
	VPOPCNTB     register, register

// As nearestAVX2.
TEXT ·nearestAVX512(SB), NOSPLIT, $0-48
	MOVQ       s+0(FP), DI
	MOVQ       group+8(FP), R8
	MOVQ       to_base+16(FP), SI
	MOVQ       to_len+24(FP), R9
	MOVQ       width+40(FP), R10
	ADDQ       SI, R9                   // end of to
	VMOVDQU64  standings_best(DI), Z6
	VMOVDQU64  standings_second(DI), Z8
	VMOVDQU64  standings_index(DI), Z10
	VPXOR      Y12, Y12, Y12            // the candidate's number
	VPTERNLOGD $0xff, Z13, Z13, Z13     // -1

candidate:
	VPXOR Y0, Y0, Y0
	MOVQ  R8, DX
	MOVQ  R10, CX
	CMPQ  CX, $4
	JB    plane

fourPlanes:
	COUNT64(0, Z1)
	COUNT64(1, Z2)
	COUNT64(2, Z3)
	COUNT64(3, Z4)
	VPADDB Z1, Z2, Z1
	VPADDB Z3, Z4, Z3
	VPADDB Z1, Z0, Z0
	VPADDB Z3, Z0, Z0
	ADDQ   $4, SI
	ADDQ   $256, DX
	SUBQ   $4, CX
	JZ     rank
	CMPQ   CX, $4
	JAE    fourPlanes

plane:
	COUNT64(0, Z1)
	VPADDB Z1, Z0, Z0
	INCQ   SI
	ADDQ   $64, DX
	DECQ   CX
	JNZ    plane

rank:
	VPCMPUB  $1, Z6, Z0, K1 // distance < best
	VPMAXUB  Z0, Z6, Z2
	VPMINUB  Z2, Z8, Z8
	VPMINUB  Z0, Z6, Z6
	VMOVDQU8 Z12, K1, Z10
	VPSUBB   Z13, Z12, Z12
	CMPQ     SI, R9
	JB       candidate

	VMOVDQU64 Z6, standings_best(DI)
	VMOVDQU64 Z8, standings_second(DI)
	VMOVDQU64 Z10, standings_index(DI)
	VZEROUPPER
	RET

// FOUR sets each quadword of register to the distance of one of four rows.
#define FOUR(offset, register) \
	VPXOR   offset(SI)(AX*8), Y15, register; \
	VPSRLW  $4, register, Y4;                \
	VPAND   Y14, register, register;         \
	VPAND   Y14, Y4, Y4;                     \
	VPSHUFB register, Y13, register;         \
	VPSHUFB Y4, Y13, Y4;                     \
	VPADDB  Y4, register, register;          \
	VPSADBW Y12, register, register

// len(dst) is at least 16. The last step overlaps the one before it.
//
//	for i := range dst {
//		dst[i] = bits.OnesCount64(query ^ row(i))
//	}
TEXT ·wordsAVX2(SB), NOSPLIT, $0-64
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), CX
	MOVQ           query+24(FP), AX
	MOVQ           rows_base+32(FP), SI
	MOVQ           counts+56(FP), DX
	VMOVQ          AX, X11
	VPBROADCASTQ   X11, Y15
	VBROADCASTI128 (DX), Y13
	MOVQ           $0x0f, AX
	VMOVQ          AX, X14
	VPBROADCASTB   X14, Y14
	VPXOR          Y12, Y12, Y12
	SUBQ           $16, CX            // where the last step starts
	XORQ           AX, AX

sixteen:
	FOUR(0, Y0)
	FOUR(32, Y1)
	FOUR(64, Y2)
	FOUR(96, Y3)
	VPACKUSDW    Y1, Y0, Y0
	VPACKUSDW    Y3, Y2, Y2
	VPACKUSDW    Y2, Y0, Y0
	VPACKUSWB    Y0, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPUNPCKLWD   X1, X0, X0           // packing keeps to each half, and this interleaves the two again
	VMOVDQU      X0, (DI)(AX*1)
	CMPQ         AX, CX
	JEQ          done
	ADDQ         $16, AX
	CMPQ         AX, CX
	CMOVQGT      CX, AX
	JMP          sixteen

done:
	VZEROUPPER
	RET

// len(dst) is not zero.
//
//	for i := range dst {
//		dst[i] = markWithin(distances[64*i:][:64], limit)
//	}
TEXT ·markVector(SB), NOSPLIT, $0-33
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         distances+24(FP), SI
	MOVBLZX      limit+32(FP), AX
	VMOVD        AX, X2
	VPBROADCASTB X2, Y2

word:
	VPSUBB    (SI), Y2, Y0   // negative beyond the limit
	VPSUBB    32(SI), Y2, Y1
	VPMOVMSKB Y0, AX
	VPMOVMSKB Y1, BX
	SHLQ      $32, BX
	ORQ       BX, AX
	NOTQ      AX
	MOVQ      AX, (DI)
	ADDQ      $64, SI
	ADDQ      $8, DI
	DECQ      CX
	JNZ       word
	VZEROUPPER
	RET

// The least of 64 or more distances. It starts with the last 64, which others may overlap.
TEXT ·leastVector(SB), NOSPLIT, $0-25
	MOVQ    distances_base+0(FP), SI
	MOVQ    distances_len+8(FP), CX
	LEAQ    -64(SI)(CX*1), CX
	VMOVDQU (CX), Y0
	VMOVDQU 32(CX), Y1

step:
	VPMINUB (SI), Y0, Y0
	VPMINUB 32(SI), Y1, Y1
	ADDQ    $64, SI
	CMPQ    SI, CX
	JB      step

	VPMINUB      Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMINUB      X1, X0, X0
	VPSRLW       $8, X0, X1
	VPMINUB      X1, X0, X0 // each word is the lesser of its bytes
	VPHMINPOSUW  X0, X0
	VMOVD        X0, AX
	MOVB         AX, ret+24(FP)
	VZEROUPPER
	RET
