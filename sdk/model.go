package sdk

// Model is everything learned, and the extractor's settings.
type Model struct{}
