//go:build !purego

#include "textflag.h"

// COUNT64 sets V0–V3 to the bits of their bytes that differ from those of a, b, c and d.
#define COUNT64(a, b, c, d) \
	VEOR a.B16, V0.B16, V0.B16; \
	VEOR b.B16, V1.B16, V1.B16; \
	VEOR c.B16, V2.B16, V2.B16; \
	VEOR d.B16, V3.B16, V3.B16; \
	VCNT V0.B16, V0.B16;        \
	VCNT V1.B16, V1.B16;        \
	VCNT V2.B16, V2.B16;        \
	VCNT V3.B16, V3.B16

// len(query) is a multiple of 64, and neither it nor len(dst) is zero.
//
//	for i := range dst {
//		dst[i] = distancePortable(query, rows[i*stride:])
//	}
TEXT ·distancesNEON(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD query_base+24(FP), R2
	MOVD query_len+32(FP), R3
	MOVD rows_base+48(FP), R4
	MOVD stride+72(FP), R5

row:
	VEOR V8.B16, V8.B16, V8.B16
	MOVD R2, R6
	MOVD R4, R7
	MOVD R3, R8

step:
	VLD1.P  64(R6), [V0.B16, V1.B16, V2.B16, V3.B16]
	VLD1.P  64(R7), [V4.B16, V5.B16, V6.B16, V7.B16]
	COUNT64(V4, V5, V6, V7)
	VADD    V1.B16, V0.B16, V0.B16
	VADD    V3.B16, V2.B16, V2.B16
	VADD    V2.B16, V0.B16, V0.B16
	VUADDLV V0.B16, V0
	VADD    V0.S4, V8.S4, V8.S4
	SUBS    $64, R8
	BNE     step

	FMOVS.P F8, 4(R0)
	ADD     R5, R4
	SUBS    $1, R1
	BNE     row
	RET

// RANK enters 16 lanes' distances to candidate number V28 in their standings.
#define RANK(distance, best, second, index) \
	VUMAX distance.B16, best.B16, V0.B16;   \
	VUMIN V0.B16, second.B16, second.B16;   \
	VCMEQ V0.B16, distance.B16, V0.B16;     \
	VUMIN distance.B16, best.B16, best.B16; \
	VBIF  V0.B16, V28.B16, index.B16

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
TEXT ·nearestNEON(SB), NOSPLIT, $0-48
	MOVD   s+0(FP), R0
	MOVD   group+8(FP), R1
	MOVD   to_base+16(FP), R2
	MOVD   to_len+24(FP), R3
	MOVD   width+40(FP), R4
	MOVD   R0, R5
	VLD1.P 64(R5), [V16.B16, V17.B16, V18.B16, V19.B16] // best
	VLD1.P 64(R5), [V20.B16, V21.B16, V22.B16, V23.B16] // second
	VLD1   (R5), [V24.B16, V25.B16, V26.B16, V27.B16]   // index
	VMOVI  $0, V28.B16                                  // the candidate's number
	VMOVI  $1, V29.B16

candidate:
	VMOVI $0, V8.B16
	VMOVI $0, V9.B16
	VMOVI $0, V10.B16
	VMOVI $0, V11.B16
	MOVD  R1, R5
	MOVD  R4, R6

plane:
	VLD1R.P 1(R2), [V4.B16]
	VLD1.P  64(R5), [V0.B16, V1.B16, V2.B16, V3.B16]
	COUNT64(V4, V4, V4, V4)
	VADD    V0.B16, V8.B16, V8.B16
	VADD    V1.B16, V9.B16, V9.B16
	VADD    V2.B16, V10.B16, V10.B16
	VADD    V3.B16, V11.B16, V11.B16
	SUBS    $1, R6
	BNE     plane

	RANK(V8, V16, V20, V24)
	RANK(V9, V17, V21, V25)
	RANK(V10, V18, V22, V26)
	RANK(V11, V19, V23, V27)
	VADD V29.B16, V28.B16, V28.B16
	SUBS R4, R3
	BNE  candidate

	VST1.P [V16.B16, V17.B16, V18.B16, V19.B16], 64(R0)
	VST1.P [V20.B16, V21.B16, V22.B16, V23.B16], 64(R0)
	VST1   [V24.B16, V25.B16, V26.B16, V27.B16], (R0)
	RET

// EIGHT sets the pairs of bytes in register to the distances of eight rows, in halves.
#define EIGHT(register) \
	VLD1.P 64(R4), [V0.B16, V1.B16, V2.B16, V3.B16]; \
	COUNT64(V8, V8, V8, V8);                         \
	VADDP  V1.B16, V0.B16, V0.B16;                   \
	VADDP  V3.B16, V2.B16, V2.B16;                   \
	VADDP  V2.B16, V0.B16, register.B16

// len(dst) is at least 16. The last step overlaps the one before it.
//
//	for i := range dst {
//		dst[i] = bits.OnesCount64(query ^ row(i))
//	}
TEXT ·wordsNEON(SB), NOSPLIT, $0-56
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD query+24(FP), R2
	MOVD rows_base+32(FP), R3
	VDUP R2, V8.D2
	SUB  $16, R1              // where the last step starts
	MOVD $0, R2

sixteen:
	ADD   R2<<3, R3, R4
	EIGHT(V4)
	EIGHT(V5)
	VADDP V5.B16, V4.B16, V4.B16
	ADD   R2, R0, R5
	VST1  [V4.B16], (R5)
	CMP   R1, R2
	BEQ   done
	ADD   $16, R2
	CMP   R1, R2
	CSEL  GT, R1, R2, R2
	B     sixteen

done:
	RET

// MARK keeps its own bit of V5 in each byte that is at most V4.
#define MARK(register) \
	VUMAX V4.B16, register.B16, register.B16; \
	VCMEQ V4.B16, register.B16, register.B16; \
	VAND  V5.B16, register.B16, register.B16

// len(dst) is not zero.
//
//	for i := range dst {
//		dst[i] = markWithin(distances[64*i:][:64], limit)
//	}
TEXT ·markVector(SB), NOSPLIT, $0-33
	MOVD  dst_base+0(FP), R0
	MOVD  dst_len+8(FP), R1
	MOVD  distances+24(FP), R2
	MOVBU limit+32(FP), R3
	VDUP  R3, V4.B16
	MOVD  $0x8040201008040201, R3
	VDUP  R3, V5.D2

word:
	VLD1.P  64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]
	MARK(V0)
	MARK(V1)
	MARK(V2)
	MARK(V3)
	VADDP   V1.B16, V0.B16, V0.B16
	VADDP   V3.B16, V2.B16, V2.B16
	VADDP   V2.B16, V0.B16, V0.B16
	VADDP   V0.B16, V0.B16, V0.B16
	FMOVD.P F0, 8(R0)
	SUBS    $1, R1
	BNE     word
	RET

// HALVE leaves in the first bytes of V0 the lesser of them and those so many further on.
#define HALVE(bytes) \
	VEXT  $bytes, V0.B16, V0.B16, V1.B16; \
	VUMIN V1.B16, V0.B16, V0.B16

// The least of 64 or more distances. It starts with the last 64, which others may overlap.
TEXT ·leastVector(SB), NOSPLIT, $0-25
	MOVD distances_base+0(FP), R0
	MOVD distances_len+8(FP), R1
	ADD  R0, R1
	SUB  $64, R1
	VLD1 (R1), [V0.B16, V1.B16, V2.B16, V3.B16]

step:
	VLD1.P 64(R0), [V4.B16, V5.B16, V6.B16, V7.B16]
	VUMIN  V4.B16, V0.B16, V0.B16
	VUMIN  V5.B16, V1.B16, V1.B16
	VUMIN  V6.B16, V2.B16, V2.B16
	VUMIN  V7.B16, V3.B16, V3.B16
	CMP    R1, R0
	BLO    step

	VUMIN V1.B16, V0.B16, V0.B16
	VUMIN V3.B16, V2.B16, V2.B16
	VUMIN V2.B16, V0.B16, V0.B16
	HALVE(8)
	HALVE(4)
	HALVE(2)
	HALVE(1)
	VMOV  V0.B[0], R0
	MOVB  R0, ret+24(FP)
	RET
