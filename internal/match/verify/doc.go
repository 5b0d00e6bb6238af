// Package verify makes and compares what verified mode adds to a code: the
// signature, which ranks references, and the sketch, whose geometry says whether
// a photo shows one.
//
// A signature is the signs of a fixed random projection of the full vector, in 1,024 bytes.
// Any prefix of 128 bytes or more is a signature too.
//
// A sketch has the position, the scale and a 64-bit descriptor of each of its features, in 11
// bytes, or 12 if oriented; a polygon adds 4 a corner. A default query has about 610 features,
// and a reference 1,310. They are those most likely to be found again (package merit), and each
// part of the photo gets a few, so that print or foliage cannot take them all.
//
// # Geometry
//
// Features pair one to one by Hamming distance. Each of the most distinctive pairs proposes a
// similarity, and the others vote on its tilt, up to 35°. The three best supported grow into
// affine maps and, from ten inliers, homographies (locally optimised RANSAC). A last fit to all
// nearby pairs steadies the outline of a building with several faces.
//
// # Evidence for
//
// Evidence starts as the number of inliers, each weighted to be hard to get by chance. An
// inlier counts less if:
//
//   - another feature in either photo is nearly as close, as with windows, tiles and letters;
//   - other inliers crowd around it, as on one bush or one small sign;
//   - the inliers lie along a line, such as a railing or a line of text;
//   - it is at the edge of both frames, which alone makes an even pattern distinctive;
//   - the query has more features than usual, since chance grows with them.
//
// # Evidence against
//
// A survey then divides the area that both photos show into cells, and counts those in which
// both have features and none agree. A blank part, as under glare, counts neither way. The
// survey only ever lowers the evidence, which it does if:
//
//   - under a quarter of the cells agree, or under an eighth for a building with depth (chance);
//   - a small part agrees closely, and the rest is not alike at all (a stamp, banner or logo);
//   - a small part agrees with no tilt or perspective whatever (a watermark);
//   - the photos agree like copies, around a middle that differs (a template);
//   - part of a plain word differs, or few of its features agree (another word in one typeface).
package verify
