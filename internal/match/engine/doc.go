// Package engine ranks references against a query. Package sdk checks what users give it,
// and documents what the answers mean. Package tuning has every number, with its reason.
//
// # A verified search
//
//	shortlist → geometry → evidence → answer
//
// Its steps are these:
//
//  1. Signatures give a first shortlist. While all of them fit in memory, they are scanned
//     outright. Beyond that, codes give a list of about 300, whose signatures are read from
//     disk. Up to 8 are checked, and most known photos end here.
//  2. The feature index gives a second shortlist, unless a reference already has twice the
//     evidence needed. It finds small things in clutter, and every quarter turn. Its best 16
//     are checked, and then 8 more by signature. Where the index is not whole, each turn's
//     signature is estimated from the sketch instead, and 24 are checked.
//  3. Each check is package verify's, and gives a view with its evidence.
//  4. If a quarter of the features lie beside the recognised landmark, they get a shortlist
//     of their own, and 8 more checks. In a small catalogue the feature index helps with it.
//  5. Each further reference of a landmark adds the evidence that it has above chance: in
//     full for features that no stronger one explains, a quarter for the others, and half as
//     much as the reference before. Rows without telling evidence are ordered by their
//     likeness to the query and to the confirmed references.
//
// A catalogue of up to 1,000 references gets twice as many checks.
//
// # Evidence in the light of other findings
//
// A view's evidence also falls in these cases. References of one landmark are never rivals.
//
//   - The same features agree with other landmarks, whose references differ elsewhere. That
//     is a mark, such as a poster's template. The search sets those features aside and looks
//     again, so what differs decides between near twins.
//   - The view is patchy, and so are those of two more landmarks, or the catalogue is large.
//     Chance is then higher than the threshold assumes.
//   - No view agrees all over, and several are alike without agreeing, as pages of text are.
//   - The view is patchy, and lies inside a far clearer view of another landmark.
//   - The reference is a word, and the same letters fit another word clearly better.
//
// # Code mode
//
// The codes are scanned twice. The three nearest join the query, each weighted by the cube of
// its cosine (query expansion), and the second scan orders every row but the first. A query
// for one row has one scan.
//
// # Changes
//
// A search sees a batch wholly or not at all. It holds no lock while it reads the Source, and
// starts again, up to three times, if a reference that it read was removed meanwhile.
// Reference numbers are stored in runs of 16, and each distinct combination of collection and
// tags is stored once.
package engine
