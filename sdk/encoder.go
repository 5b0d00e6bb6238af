package sdk

// Code is the product-quantised code of a photo's short vector.
type Code []byte

// Encoder describes photos.
type Encoder struct{}
