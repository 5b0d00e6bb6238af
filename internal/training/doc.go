// Package training learns a model from photos, for package train and for comparisons
// of recipes. It may import the rooms imaging, encode, match and cpu.
//
// Its stages, by the names that its progress gives them:
//
//   - Sampling features takes descriptors from every photo, and pairs of them from distorted
//     copies of 400.
//   - Learning vocabularies gives the descriptor projection, the words by k-means++, and each
//     word's local coordinate system.
//   - Describing photos gives the full vectors of each photo's views. Past 2.4 GB of them, it
//     takes fewer views.
//   - Finding principal components gives the projection: by the Gram matrix or the covariance,
//     whichever is smaller, or by a randomised SVD when both are large.
//   - Learning the quantizer gives the rotation, and each part's centroids.
//   - The rest learn verified mode's section of the model, and need no labels.
//
// That section has three parts. A model without it uses seeded random tests and a fixed
// threshold, and misses more, sideways photos above all.
//
//   - The 64 tests of a descriptor come by gradient descent on features seen twice: in distorted
//     copies, and in training photos that geometry shows to be of one scene.
//   - The estimate of a descriptor from its bits comes by least squares.
//   - For the threshold, each photo is checked against the 32 most like it in other folders. A
//     Gumbel law through the median and ninth decile of the best evidence gives the level that 1
//     in 1,000 would reach. If most photos give no view at all, the law is fitted to those that
//     do. With under 200, a fixed and strict level is kept.
package training
