//go:build !purego

package lumajpeg

// Every arm64 processor has NEON.
func init() {
	paint3, paint4, paint8 = paint3NEON, paint4NEON, paint8NEON
}

func paint3NEON(dst []byte, stride int, b *[9]int16, s *[64]int32)
func paint4NEON(dst []byte, stride int, b *[16]int16, s *[64]int32)
func paint8NEON(dst []byte, stride int, b *[64]int16, s *[64]int32)
