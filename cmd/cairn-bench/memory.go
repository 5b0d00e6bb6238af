package main

import (
	"context"
	"fmt"
	"runtime"
)

func (b *bench) memory(ctx context.Context) error {
	frames, err := b.frames()
	if err != nil {
		return err
	}
	for _, c := range []struct {
		name    string
		do      step
		results float64 // the byte slices that it returns
	}{{"Code", toCode, 1}, {"With signature and sketch", toSketch, 3}} {
		empty := settledMemory()
		job := encoding(ctx, b.model, frames, 1, c.do)
		if err := job(); err != nil {
			return err
		}
		warm := settledMemory()
		if err := job(); err != nil {
			return err
		}
		allocations := float64((settledMemory().Mallocs - warm.Mallocs) / (passes * frameCount))
		megabytes := (float64(warm.HeapAlloc) - float64(empty.HeapAlloc)) / 1e6
		b.report.row(c.name+": allocations an encode", fmt.Sprint(allocations), atMost(allocations, c.results, ", the result"))
		b.report.row(c.name+": working memory", fmt.Sprintf("%.1f MB", megabytes), atMost(megabytes, 24, " MB"))
	}
	return nil
}

func settledMemory() (stats runtime.MemStats) {
	runtime.GC()
	runtime.GC() // pools let go in two steps
	runtime.ReadMemStats(&stats)
	return stats
}
