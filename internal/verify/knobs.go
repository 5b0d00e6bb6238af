package verify

var Knobs = map[string]*float32{}

func Knob(name string, v float32) *float32 { Knobs[name] = &v; return &v }
