package verify

import "image"

type Qualities struct{}

func Measure(luma *image.Gray, s *Sketch) Qualities { return Qualities{} }
func (q Qualities) Rate() (int, string)             { return 100, "" }
