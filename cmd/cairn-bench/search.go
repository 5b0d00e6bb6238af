package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/cairn/cairn/internal/match/index"
)

// targetRecall is the share of its own exhaustive top 10 that an inverted file must find.
const targetRecall = 0.95

// searcher is one of the index's two searches.
type searcher func(vector []float32, k int, keep func(uint32) bool) []index.Hit

// rankings has the ids that each query found.
type rankings [][]int64

func (b *bench) exhaustive(ctx context.Context) error {
	const top, queries = truthTop, queryCount / 2
	d, err := b.dataSet(ctx, b.codes)
	if err != nil {
		return err
	}
	faiss, err := b.startFaiss(ctx, d, 0)
	if err != nil {
		return err
	}
	defer faiss.close()
	ix := d.newIndex()
	var ours rankings
	var theirs answer
	results, err := b.race(ctx,
		timed(queries, func() error { ours = rank(ix.SearchAll, d.queries[:queries], top); return nil }),
		faiss.contender(&theirs, top, 0, queries))
	if err != nil {
		return err
	}
	truth, times := idsOf(d.truth[:queries]), results[1].over(results[0])
	ourRecall, theirRecall := ours.recall(truth, top), rankings(theirs.IDs).recall(truth, top)
	b.report.notef("One query at a time. Recall is of the top %d before quantisation.", top)
	b.report.row("Cairn", results[0].String(), "recall "+percent(ourRecall), "", atLeast(100*ourRecall, math.Round(1000*theirRecall)/10, "%"))
	b.report.row(faiss.name, results[1].String(), "recall "+percent(theirRecall), times.String(), atLeast(times.median, 1.3, "×"))
	return nil
}

func (b *bench) inverted(ctx context.Context) error {
	const top = 10
	d, err := b.dataSet(ctx, 10*b.codes)
	if err != nil {
		return err
	}
	ix, lists, err := b.invertedIndex(ctx, d)
	if err != nil {
		return err
	}
	faiss, err := b.startFaiss(ctx, d, lists)
	if err != nil {
		return err
	}
	defer faiss.close()
	ourBest := rank(ix.SearchAll, d.queries, top)
	theirBest, probes, err := tuneFaiss(faiss, lists, top)
	if err != nil {
		return err
	}
	var ours rankings
	var theirs answer
	results, err := b.race(ctx,
		timed(queryCount, func() error { ours = rank(ix.Search, d.queries, top); return nil }),
		faiss.contender(&theirs, top, probes, queryCount))
	if err != nil {
		return err
	}
	truth, times := idsOf(d.truth), results[1].over(results[0])
	recalls := func(found, best rankings) string {
		return percent(found.recall(best, top)) + " and " + percent(found.recall(truth, top))
	}
	b.report.notef("One query at a time, %d lists each. Cairn sets its own reach; faiss has the fewest probes that reach %s.", lists, percent(targetRecall))
	b.report.notef("Recalls are of each one's own exhaustive top %d, and of the top %[1]d before quantisation.", top)
	b.report.row("Cairn", results[0].String(), recalls(ours, ourBest), "", atLeast(100*ours.recall(ourBest, top), 100*targetRecall, "%"))
	b.report.row(fmt.Sprintf("%s, %d probes", faiss.name, probes), results[1].String(), recalls(theirs.IDs, theirBest),
		times.String(), atLeast(times.median, 1, "×"))
	return nil
}

// newIndex returns an index of all the codes, with no inverted file.
func (d *dataSet) newIndex() *index.Index {
	ix := index.New(d.quantizer)
	ix.SetInvertAt(math.MaxInt)
	for i := range d.count {
		ix.Add(uint32(i), d.code(i))
	}
	ix.Wait()
	return ix
}

func (b *bench) invertedIndex(ctx context.Context, d *dataSet) (_ *index.Index, lists int, _ error) {
	ix, built := d.newIndex(), false
	filing, err := cached(filepath.Join(d.folder, "filing.gob"), func() (index.Filing, error) {
		b.notef("Building Cairn's inverted file…")
		defer context.AfterFunc(ctx, ix.Close)()
		start := time.Now()
		ix.SetInvertAt(d.count)
		ix.Wait()
		b.notef("That took %v.", time.Since(start).Round(time.Second))
		built = true
		return ix.Filing(), ctx.Err()
	})
	if err == nil && !built {
		ix.Refile(filing)
	}
	return ix, len(filing.IDs), err
}

// startFaiss gives faiss the same codebook and codes. With no lists, its search is exhaustive.
func (b *bench) startFaiss(ctx context.Context, d *dataSet, lists int) (*peer, error) {
	if d.quantizer.Bits() != 4 {
		return nil, errors.New("faiss's fast scan takes only 4-bit codes; choose another model")
	}
	return b.startPython(ctx, "faiss_peer.py", d.folder, strconv.Itoa(d.quantizer.Parts()), strconv.Itoa(lists))
}

// tuneFaiss returns faiss's exhaustive rankings, and the fewest probes that reach targetRecall of them.
func tuneFaiss(faiss *peer, lists, top int) (best rankings, probes int, err error) {
	all, err := faiss.ask(top, lists, queryCount)
	enough := func(probes int) bool {
		if err != nil {
			return true
		}
		var found answer
		found, err = faiss.ask(top, probes, queryCount)
		return err != nil || rankings(found.IDs).recall(all.IDs, top) >= targetRecall
	}
	limit := 1
	for limit < lists && !enough(limit) {
		limit = min(2*limit, lists)
	}
	probes = 1 + sort.Search(limit-1, func(i int) bool { return enough(i + 1) })
	return all.IDs, probes, err
}

func rank(search searcher, queries [][]float32, top int) rankings {
	hits := make([][]index.Hit, len(queries))
	for i, query := range queries {
		hits[i] = search(query, top, nil)
	}
	return idsOf(hits)
}

func idsOf(hits [][]index.Hit) rankings {
	ids := make(rankings, len(hits))
	for i := range hits {
		ids[i] = make([]int64, len(hits[i]))
		for j, hit := range hits[i] {
			ids[i][j] = int64(hit.ID)
		}
	}
	return ids
}

// recall returns the share of the top of each wanted ranking that r has.
func (r rankings) recall(wanted rankings, top int) float64 {
	found := 0
	for i, ids := range wanted {
		for _, id := range ids[:top] {
			if slices.Contains(r[i], id) {
				found++
			}
		}
	}
	return float64(found) / float64(top*len(wanted))
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
