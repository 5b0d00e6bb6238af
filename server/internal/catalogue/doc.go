// Package catalogue joins a store to the recognition library. It describes new
// photos, keeps an index in memory that follows the change log, cuts that log
// into sync pages, and changes the model.
//
// A server keeps the codes in memory, and reads signatures, sketches and landmarks as
// searches need them. A write is synced to disk before it is acknowledged, and the writer's
// next search on the same server sees it.
//
// # A change of model
//
// During a reindex, new references are stored under both models. One transaction makes the
// switch, and each server matches with its old index until the new one is loaded. Phones
// are then told model_mismatch, and fetch the model. A server that starts during an
// unfinished reindex carries it on, and running servers take over one that has stood still
// for 8 seconds. The previous model's descriptions stay until a reindex to a third model,
// so that going back is quick.
//
// # Regions
//
// A photo that is added with a region is stored larger than the working size, up to its
// own: with the pixels that the region needs (at most 8,192 a side), and twice that as far
// as 4,096, so that the region can shrink later. A reference from before schema 3 that has
// been reindexed has no record of its original size, and its stored size stands in.
//
// # Confusions
//
// Each new photo is searched for, to warn of other landmarks that it matches, and the
// findings are stored. A reference names at most five other landmarks, so a stamp on a
// thousand photos does not make half a million rows. References that were imported, changed,
// reindexed or added by a limited token are compared later, at the cost of one search each.
package catalogue
