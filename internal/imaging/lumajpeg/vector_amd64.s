//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each kernel's plain loop is its twin in paint.go. A register holds a column of coefficients, so
// one pass transforms every row at once. After a transposition, another transforms every column.

#define EIGHT_OF(name, value) \
	DATA name<>+0(SB)/8, $((value)*0x100000001)  \
	DATA name<>+8(SB)/8, $((value)*0x100000001)  \
	DATA name<>+16(SB)/8, $((value)*0x100000001) \
	DATA name<>+24(SB)/8, $((value)*0x100000001) \
	GLOBL name<>(SB), RODATA|NOPTR, $32

EIGHT_OF(cos1, const_cos1)
EIGHT_OF(cos2, const_cos2)
EIGHT_OF(cos3, const_cos3)
EIGHT_OF(cos5, const_cos5)
EIGHT_OF(cos6, const_cos6)
EIGHT_OF(cos7, const_cos7)
EIGHT_OF(third1, const_third1)
EIGHT_OF(third2, const_third2)
EIGHT_OF(half, 1<<(const_cosineBits-1))
EIGHT_OF(grey, const_grey)

#define ARGUMENTS \
	MOVQ dst_base+0(FP), DI \
	MOVQ stride+24(FP), DX  \
	MOVQ b+32(FP), SI       \
	MOVQ s+40(FP), BX

// COLUMN dequantises the coefficients from one on.
#define COLUMN(first, v) \
	VPMOVSXWD (2*first)(SI), v   \
	VPMULLD   (4*first)(BX), v, v \
	VPSRAD    $(const_scaleBits-const_coefficientBits), v, v

#define ROUND(v) \
	VPADDD half<>(SB), v, v \
	VPSRAD $const_cosineBits, v, v

// WORDS packs two rows of tones into a.
#define WORDS(a, b) \
	VPSRAD    $const_toneBits, a, a \
	VPSRAD    $const_toneBits, b, b \
	VPACKSSDW b, a, a

// TRANSPOSE4 transposes the 4×4 values in each half of a, b, c and d. The others are scratch.
#define TRANSPOSE4(a, b, c, d, t, u) \
	VPUNPCKLDQ  b, a, t \
	VPUNPCKHDQ  b, a, u \
	VPUNPCKLDQ  d, c, b \
	VPUNPCKHDQ  d, c, d \
	VPUNPCKLQDQ b, t, a \
	VPUNPCKHQDQ b, t, b \
	VPUNPCKLQDQ d, u, c \
	VPUNPCKHQDQ d, u, d

#define THREE_POINTS \
	VPMULLD third1<>(SB), X1, X4 \
	VPMULLD third2<>(SB), X2, X5 \
	ROUND(X4)                    \
	ROUND(X5)                    \
	VPSUBD  X5, X0, X1           \
	VPSUBD  X5, X1, X1           \
	VPADDD  X5, X0, X0           \
	VPSUBD  X4, X0, X2           \
	VPADDD  X4, X0, X0

#define STORE3(row) \
	VPEXTRW $(2*row), X0, (DI)    \
	VPEXTRB $(4*row+2), X0, 2(DI) \
	ADDQ    DX, DI

TEXT ·paint3AVX2(SB), NOSPLIT, $0-48
	ARGUMENTS
	COLUMN(0, X0)
	COLUMN(3, X1)
	COLUMN(5, X2)          // one early, so as not to read past the block
	VPSRLDQ   $4, X2, X2
	THREE_POINTS
	TRANSPOSE4(X0, X1, X2, X3, X4, X5)
	VPADDD    grey<>(SB), X0, X0
	THREE_POINTS
	WORDS(X0, X1)
	WORDS(X2, X3)
	VPACKUSWB X2, X0, X0
	STORE3(0)
	STORE3(1)
	STORE3(2)
	RET

// FOUR_POINTS transforms a, b, c and d in place. The others are scratch.
#define FOUR_POINTS(a, b, c, d, outer, inner) \
	VPMULLD cos2<>(SB), b, outer \
	VPMULLD cos6<>(SB), b, inner \
	VPMULLD cos6<>(SB), d, b     \
	VPMULLD cos2<>(SB), d, d     \
	VPADDD  b, outer, outer      \
	VPSUBD  d, inner, inner      \
	ROUND(outer)                 \
	ROUND(inner)                 \
	VPSUBD  c, a, b              \
	VPADDD  c, a, a              \
	VPSUBD  outer, a, d          \
	VPADDD  outer, a, a          \
	VPSUBD  inner, b, c          \
	VPADDD  inner, b, b

TEXT ·paint4AVX2(SB), NOSPLIT, $0-48
	ARGUMENTS
	COLUMN(0, X0)
	COLUMN(4, X1)
	COLUMN(8, X2)
	COLUMN(12, X3)
	FOUR_POINTS(X0, X1, X2, X3, X4, X5)
	TRANSPOSE4(X0, X1, X2, X3, X4, X5)
	VPADDD    grey<>(SB), X0, X0
	FOUR_POINTS(X0, X1, X2, X3, X4, X5)
	WORDS(X0, X1)
	WORDS(X2, X3)
	VPACKUSWB X2, X0, X0
	VMOVD     X0, (DI)
	VPEXTRD   $1, X0, (DI)(DX*1)
	LEAQ      (DI)(DX*2), DI
	VPEXTRD   $2, X0, (DI)
	VPEXTRD   $3, X0, (DI)(DX*1)
	RET

#define TERM(op, cosine, f, sum) \
	VPMULLD cosine<>(SB), f, Y12 \
	op      Y12, sum, sum

// ODD sums the odd frequencies, which are in Y1, Y3, Y5 and Y7.
#define ODD(sum, c1, op3, c3, op5, c5, op7, c7) \
	VPMULLD c1<>(SB), Y1, sum \
	TERM(op3, c3, Y3, sum)    \
	TERM(op5, c5, Y5, sum)    \
	TERM(op7, c7, Y7, sum)    \
	ROUND(sum)

// EIGHT_POINTS transforms Y0 to Y7 in place.
#define EIGHT_POINTS \
	ODD(Y8, cos1, VPADDD, cos3, VPADDD, cos5, VPADDD, cos7)  \
	ODD(Y9, cos3, VPSUBD, cos7, VPSUBD, cos1, VPSUBD, cos5)  \
	ODD(Y10, cos5, VPSUBD, cos1, VPADDD, cos7, VPADDD, cos3) \
	ODD(Y11, cos7, VPSUBD, cos5, VPADDD, cos3, VPSUBD, cos1) \
	FOUR_POINTS(Y0, Y2, Y4, Y6, Y12, Y13)                    \
	VPSUBD Y8, Y0, Y7                                        \
	VPADDD Y8, Y0, Y0                                        \
	VPADDD Y9, Y2, Y1                                        \
	VPSUBD Y9, Y2, Y9                                        \
	VPSUBD Y10, Y4, Y5                                       \
	VPADDD Y10, Y4, Y2                                       \
	VPADDD Y11, Y6, Y3                                       \
	VPSUBD Y11, Y6, Y4                                       \
	VMOVDQA Y9, Y6

#define SWAP_HALVES(a, b) \
	VPERM2I128 $0x20, b, a, Y8 \
	VPERM2I128 $0x31, b, a, b  \
	VMOVDQA    Y8, a

// STORE8 stores four rows. Packing leaves their left halves in the lower lanes, and their right ones above.
#define STORE8(a, b, c, d) \
	WORDS(a, b)                   \
	WORDS(c, d)                   \
	VPACKUSWB    c, a, Y8         \
	VEXTRACTI128 $1, Y8, X9       \
	VPUNPCKLDQ   X9, X8, X10      \
	VPUNPCKHDQ   X9, X8, X11      \
	VMOVQ        X10, (DI)        \
	VPEXTRQ      $1, X10, (DI)(DX*1) \
	LEAQ         (DI)(DX*2), DI   \
	VMOVQ        X11, (DI)        \
	VPEXTRQ      $1, X11, (DI)(DX*1) \
	LEAQ         (DI)(DX*2), DI

TEXT ·paint8AVX2(SB), NOSPLIT, $0-48
	ARGUMENTS
	COLUMN(0, Y0)
	COLUMN(8, Y1)
	COLUMN(16, Y2)
	COLUMN(24, Y3)
	COLUMN(32, Y4)
	COLUMN(40, Y5)
	COLUMN(48, Y6)
	COLUMN(56, Y7)
	EIGHT_POINTS
	TRANSPOSE4(Y0, Y1, Y2, Y3, Y8, Y9)
	TRANSPOSE4(Y4, Y5, Y6, Y7, Y8, Y9)
	SWAP_HALVES(Y0, Y4)
	SWAP_HALVES(Y1, Y5)
	SWAP_HALVES(Y2, Y6)
	SWAP_HALVES(Y3, Y7)
	VPADDD grey<>(SB), Y0, Y0
	EIGHT_POINTS
	STORE8(Y0, Y1, Y2, Y3)
	STORE8(Y4, Y5, Y6, Y7)
	VZEROUPPER
	RET
