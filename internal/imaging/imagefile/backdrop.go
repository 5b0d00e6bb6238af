package imagefile

import "image"

const (
	// backdrop is the usual tone behind transparent pixels. Mid-grey hides neither black nor white artwork.
	backdrop = 128
	// Ink begins to fade when it is within faintInk tones of its ground.
	faintInk = 64
	// maxHidden is the share of ink that mid-grey may hide. An evenly toned photo loses a quarter.
	maxHidden = 0.4
)

func overBackdrop(luma, alpha byte) byte {
	return byte((uint32(luma)*uint32(alpha) + backdrop*uint32(255-alpha) + 127) / 255)
}

// multipliedOverBackdrop is overBackdrop for a luma that has its alpha multiplied in.
func multipliedOverBackdrop(luma, alpha byte) byte {
	return byte(min(255, uint32(luma)+backdrop*uint32(255-alpha)/255))
}

// Flatten puts luma, in place, on a ground that shows it. Both images are whole, and of one size.
func Flatten(luma, alpha *image.Gray, multiplied bool) {
	over := overBackdrop
	if multiplied {
		over = multipliedOverBackdrop
	}
	for i, a := range alpha.Pix {
		luma.Pix[i] = over(luma.Pix[i], a)
	}
	showGreyInk(luma, alpha)
}

// showGreyInk moves a picture from the usual backdrop to white or black, if its ink is too like the backdrop.
func showGreyInk(luma, alpha *image.Gray) {
	var ink [256]float64 // the area of each tone
	total := 0.0
	for i, a := range alpha.Pix {
		if a > 0 {
			tone := backdrop + (int(luma.Pix[i])-backdrop)*255/int(a)
			ink[min(max(tone, 0), 255)] += float64(a)
			total += float64(a)
		}
	}
	hidden := func(ground int) (area float64) {
		for tone := max(0, ground-faintInk); tone < min(256, ground+faintInk); tone++ {
			area += ink[tone] * (1 - float64(max(tone-ground, ground-tone))/faintInk)
		}
		return area
	}
	if hidden(backdrop) <= maxHidden*total {
		return
	}
	ground := 255
	if hidden(255) > hidden(0)+total/10 { // white, as paper is, unless black is clearly better
		ground = 0
	}
	for i, a := range alpha.Pix {
		moved := 255*int(luma.Pix[i]) + (ground-backdrop)*int(255-a)
		luma.Pix[i] = byte(min(max(moved+127, 0)/255, 255))
	}
}
