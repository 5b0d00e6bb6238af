package main

import (
	"regexp"
	"strconv"
	"strings"
)

// opcodes gives the encoding of each form of instruction, with every register as number 0.
// Empty brackets stand for any lane.
var opcodes = map[string]uint32{
	"abs v.8h, v.8h":               0x4e60b800,
	"add v.4s, v.4s, v.4s":         0x4ea08400,
	"add v.8h, v.8h, v.8h":         0x4e608400,
	"addp v.16b, v.16b, v.16b":     0x4e20bc00,
	"and v.16b, v.16b, v.16b":      0x4e201c00,
	"bit v.16b, v.16b, v.16b":      0x6ea01c00,
	"clz v.4s, v.4s":               0x6ea04800,
	"cmge v.4s, v.4s, v.4s":        0x4ea03c00,
	"dup v.4s, v.s[0]":             0x4e040400,
	"dup v.4s, v.s[1]":             0x4e0c0400,
	"dup v.4s, v.s[2]":             0x4e140400,
	"dup v.4s, v.s[3]":             0x4e1c0400,
	"dup v.8h, v.h[7]":             0x4e1e0400,
	"eor v.16b, v.16b, v.16b":      0x6e201c00,
	"ext v.16b, v.16b, v.16b, #12": 0x6e006000,
	"ext v.16b, v.16b, v.16b, #14": 0x6e007000,
	"ext v.16b, v.16b, v.16b, #4":  0x6e002000,
	"ext v.16b, v.16b, v.16b, #8":  0x6e004000,
	"fabs v.4s, v.4s":              0x4ea0f800,
	"fadd v.4s, v.4s, v.4s":        0x4e20d400,
	"faddp s, v.2s":                0x7e30d800,
	"faddp v.4s, v.4s, v.4s":       0x6e20d400,
	"fcmeq v.4s, v.4s, v.4s":       0x4e20e400,
	"fcmge v.4s, v.4s, v.4s":       0x6e20e400,
	"fcmgt v.4s, v.4s, v.4s":       0x6ea0e400,
	"fmaxnm v.4s, v.4s, v.4s":      0x4e20c400,
	"fmaxnmv s, v.4s":              0x6e30c800,
	"fminnm v.4s, v.4s, v.4s":      0x4ea0c400,
	"fminnmv s, v.4s":              0x6eb0c800,
	"fmla v.4s, v.4s, v.4s":        0x4e20cc00,
	"fmla v.4s, v.4s, v.s[]":       0x4f801000,
	"fmul v.4s, v.4s, v.4s":        0x6e20dc00,
	"fmul v.4s, v.4s, v.s[]":       0x4f809000,
	"fsqrt v.4s, v.4s":             0x6ea1f800,
	"fsub v.4s, v.4s, v.4s":        0x4ea0d400,
	"mla v.4s, v.4s, v.4s":         0x4ea09400,
	"mla v.4s, v.4s, v.s[1]":       0x6fa00000,
	"mla v.4s, v.4s, v.s[2]":       0x6f800800,
	"mla v.4s, v.4s, v.s[3]":       0x6fa00800,
	"mla v.8h, v.8h, v.8h":         0x4e609400,
	"mls v.4s, v.4s, v.s[0]":       0x6f804000,
	"mls v.4s, v.4s, v.s[2]":       0x6f804800,
	"mls v.4s, v.4s, v.s[3]":       0x6fa04800,
	"movi v.4s, #0":                0x4f000400,
	"movi v.4s, #1":                0x4f000420,
	"movi v.4s, #128, lsl #24":     0x4f046400,
	"movi v.4s, #27":               0x4f000760,
	"movi v.4s, #3":                0x4f000460,
	"movi v.4s, #31":               0x4f0007e0,
	"movi v.4s, #63":               0x4f0107e0,
	"movi v.8h, #2":                0x4f008440,
	"mul v.4s, v.4s, v.4s":         0x4ea09c00,
	"mul v.4s, v.4s, v.s[0]":       0x4f808000,
	"mul v.4s, v.4s, v.s[1]":       0x4fa08000,
	"mul v.4s, v.4s, v.s[2]":       0x4f808800,
	"mul v.4s, v.4s, v.s[3]":       0x4fa08800,
	"mvni v.4s, #128, lsl #24":     0x6f046400,
	"orr v.16b, v.16b, v.16b":      0x4ea01c00,
	"rshrn v.8b, v.8h, #2":         0x0f0e8c00,
	"rshrn v.8b, v.8h, #8":         0x0f088c00,
	"rshrn2 v.16b, v.8h, #2":       0x4f0e8c00,
	"rshrn2 v.16b, v.8h, #8":       0x4f088c00,
	"scvtf v.4s, v.4s":             0x4e21d800,
	"scvtf v.4s, v.4s, #24":        0x4f28e400,
	"shl v.4s, v.4s, #2":           0x4f225400,
	"shl v.8h, v.8h, #2":           0x4f125400,
	"shrn v.8b, v.8h, #4":          0x0f0c8400,
	"sli v.4s, v.4s, #6":           0x6f265400,
	"smax v.4s, v.4s, v.4s":        0x4ea06400,
	"sqrdmulh v.8h, v.8h, v.h[]":   0x4f40d000,
	"sqshrn v.4h, v.4s, #6":        0x0f1a9400,
	"sqshrn2 v.8h, v.4s, #6":       0x4f1a9400,
	"sqxtun v.8b, v.8h":            0x2e212800,
	"srshr v.4s, v.4s, #12":        0x4f342400,
	"sshl v.4s, v.4s, v.4s":        0x4ea04400,
	"sshr v.4s, v.4s, #16":         0x4f300400,
	"sshr v.4s, v.4s, #31":         0x4f210400,
	"sshr v.4s, v.4s, #5":          0x4f3b0400,
	"sub v.4s, v.4s, v.4s":         0x6ea08400,
	"sub v.8h, v.8h, v.8h":         0x6e608400,
	"sxtl v.4s, v.4h":              0x0f10a400,
	"sxtl2 v.4s, v.8h":             0x4f10a400,
	"tbl v.16b, {v.16b}, v.16b":    0x4e000000,
	"trn1 v.2d, v.2d, v.2d":        0x4ec02800,
	"trn1 v.4s, v.4s, v.4s":        0x4e802800,
	"trn2 v.2d, v.2d, v.2d":        0x4ec06800,
	"trn2 v.4s, v.4s, v.4s":        0x4e806800,
	"uadalp v.8h, v.16b":           0x6e206800,
	"uaddl v.4s, v.4h, v.4h":       0x2e600000,
	"uaddl v.8h, v.8b, v.8b":       0x2e200000,
	"uaddl2 v.4s, v.8h, v.8h":      0x6e600000,
	"uaddlp v.8h, v.16b":           0x6e202800,
	"umlsl v.4s, v.4h, v.4h":       0x2e60a000,
	"umlsl2 v.4s, v.8h, v.8h":      0x6e60a000,
	"ushr v.4s, v.4s, #31":         0x6f210400,
	"usubl v.4s, v.4h, v.4h":       0x2e602000,
	"usubl2 v.4s, v.8h, v.8h":      0x6e602000,
	"usubw v.8h, v.8h, v.8b":       0x2e203000,
	"uxtl v.8h, v.8b":              0x2f08a400,
	"uxtl2 v.8h, v.16b":            0x6f08a400,
	"uzp1 v.16b, v.16b, v.16b":     0x4e001800,
	"uzp1 v.8h, v.8h, v.8h":        0x4e401800,
	"xtn v.8b, v.8h":               0x0e212800,
}

var (
	register = regexp.MustCompile(`\b([vs])(\d+)`)
	stepping = regexp.MustCompile(`\bv\d+\+`)
	lane     = regexp.MustCompile(`\.([sh])\[(\d)\]$`)
)

// encode assembles one instruction in Arm's syntax.
func encode(instruction string) uint32 {
	var word, last uint32
	for i, match := range register.FindAllStringSubmatch(instruction, -1) {
		last = atoi(match[2])
		word |= last << [...]int{0, 5, 16}[i] // Rd, Rn, Rm
	}
	form := register.ReplaceAllString(instruction, "$1")
	if opcode, ok := opcodes[form]; ok {
		return opcode | word
	}
	if match := lane.FindStringSubmatch(form); match != nil {
		number := atoi(match[2])
		if match[1] == "s" {
			number *= 2 // the field counts halfwords
		} else if last > 15 {
			panic("a halfword lane must be in v0 to v15: " + instruction)
		}
		if opcode, ok := opcodes[strings.TrimSuffix(form, match[2]+"]")+"]"]; ok {
			return opcode | word | number>>2<<11 | number&3<<20
		}
	}
	panic("add this form to opcodes: " + form)
}

func atoi(digits string) uint32 {
	n, err := strconv.ParseUint(digits, 10, 5)
	if err != nil {
		panic(err)
	}
	return uint32(n)
}
