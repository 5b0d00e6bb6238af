package town

import (
	"hash/crc32"
	"image/color"
	"math/rand/v2"
)

// Building is the design of one building.
type Building struct {
	ID, Name   string
	wall, roof color.NRGBA
	// storey and course are the heights of a floor and of a row of stones, in pixels.
	storey, course float64
	window         func(b *builder, x, y, width, height float64)
	eaves          func(b *builder, x, y, width float64)
	parts          []part // from left to right
}

// part is a wing or a tower.
type part struct {
	width         float64
	storeys, bays int
	crown         func(b *builder, x, y, width float64)
	entrance      bool
}

var (
	copper = color.NRGBA{84, 146, 128, 255}
	slate  = color.NRGBA{70, 78, 94, 255}
	tile   = color.NRGBA{140, 66, 52, 255}
)

// Buildings each have their own plan and their own kind of window. Any two that
// shared those would be taken for each other, as the houses of a terrace are.
var Buildings = []Building{
	{"opera", "Royal Opera", color.NRGBA{226, 178, 96, 255}, copper, 130, 20, (*builder).arched, (*builder).cornice, []part{
		{310, 3, 3, (*builder).mansard, false}, {350, 3, 3, (*builder).dome, true}, {310, 3, 3, (*builder).mansard, false}}},
	{"town-hall", "Town Hall", color.NRGBA{178, 88, 66, 255}, copper, 112, 10, (*builder).pointed, (*builder).dentils, []part{
		{170, 4, 2, (*builder).spire, false}, {480, 3, 7, (*builder).mansard, false}, {300, 2, 4, (*builder).mansard, false}}},
	{"museum", "City Museum", color.NRGBA{206, 196, 176, 255}, slate, 210, 34, (*builder).pillared, (*builder).shadow, []part{
		{220, 1, 2, (*builder).mansard, false}, {560, 2, 5, (*builder).pediment, false}, {220, 1, 2, (*builder).mansard, false}}},
	{"station", "North Station", color.NRGBA{148, 174, 160, 255}, slate, 160, 26, (*builder).round, (*builder).dentils, []part{
		{760, 2, 4, (*builder).steps, false}, {220, 3, 1, (*builder).steps, false}}},
	{"castle", "The Castle", color.NRGBA{150, 146, 150, 255}, tile, 120, 17, (*builder).slit, (*builder).shadow, []part{
		{200, 5, 1, (*builder).battlements, false}, {510, 3, 3, (*builder).battlements, false}, {246, 4, 2, (*builder).battlements, false}}},
	{"inn", "Harbour Inn", color.NRGBA{238, 226, 200, 255}, tile, 125, 60, (*builder).timbered, (*builder).shadow, []part{
		{480, 3, 4, (*builder).mansard, false}, {380, 2, 3, (*builder).mansard, false}}},
}

func (d Building) newRandom() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(d.ID))), 1))
}
