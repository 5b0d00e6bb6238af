// Package encode is the room that turns luma into features and a code, and holds the model.
// Its packages may import imaging, cpu and geo.
//
// Package pipeline joins the stages. With the built-in models they are:
//
//  1. Resize to the working size, by area when shrinking.
//  2. Detect maxima of SURF's box-filter Hessian in four octaves, refined between samples
//     and scales. Each of the eight scales keeps an equal share of the cap on features,
//     before anything is described.
//  3. Describe each feature by 4×4 overlapping cells of Haar responses, upright or turned to
//     its dominant direction.
//  4. Transform the descriptors by a learned projection, and assign each to its nearest words.
//  5. Aggregate unit residuals by word (VLAD), turn each word's sum into its local
//     coordinate system, and apply the power law. That gives the full vector.
//  6. Project to 128 dimensions, with centring, whitening and rotation folded into one matrix
//     of bytes, and quantise.
//
// Work is cut into the same pieces at any thread count, and sums are added in a fixed order,
// so threads never change a code. Processors can: they round floating-point sums
// differently, which may move a few parts of a code by one step.
package encode
