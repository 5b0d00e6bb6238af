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
//   - The rest learn verified mode's bits and its threshold.
package training
