// Package town paints synthetic streets in colour, for the tutorial's sample photos and the
// manual's pictures. Package scene's buildings are cheaper to draw, and are the ones for tests.
package town
