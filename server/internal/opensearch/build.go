package opensearch

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"strings"
	"time"

	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/match/features"
	"github.com/cairn/cairn/internal/match/verify"
	"github.com/cairn/cairn/server/internal/store"
)

const (
	// finerBy times the embedded index's words make up for the Hamming check that the engine lacks.
	finerBy = 4
	// finestFrom references give the largest vocabulary, so a catalogue past that keeps the one it has.
	finestFrom = 19_300
	// referencesPerShard sets the number of shards of a new index, unless the URL does.
	referencesPerShard = 1_000_000
)

// outgrown reports whether the catalogue would now give a much finer vocabulary.
func outgrown(g *generation, references int) bool {
	return g.LearnedFrom < finestFrom && references >= 3*g.LearnedFrom
}

// begin puts a new, empty generation in a place of the state. An empty catalogue has no words to learn, and gets none.
func (f *follower) begin(ctx context.Context, place **generation) (begun bool, err error) {
	sample, total, err := f.store.Read(ctx).SampleOfReferences(finestFrom)
	if err != nil || total == 0 {
		return false, err
	}
	s := f.state
	g := &generation{Name: s.base + "-g" + strings.ToLower(rand.Text()[:10]), Model: f.model, LearnedFrom: total, Read: f.catalogue.Head}
	*place, s.Rebuild = g, false
	if err := f.renew(ctx); err != nil {
		return false, err
	}
	f.report(nil)
	f.log.Info("building an OpenSearch index", "index", g.Name, "references", total)
	err = f.whileHolding(ctx, func(ctx context.Context) error {
		vocabulary, err := f.learn(ctx, sample)
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(ctx, writeFor)
		defer cancel()
		// The index comes first, since a sweep finds a vocabulary by it.
		if err := f.create(ctx, g.Name+indexEnding, f.definition(g)); err != nil {
			return err
		}
		return f.client.call(ctx, http.MethodPut, s.path(g.Name), vocabularyDocument{vocabulary.Marshal()}, nil)
	})
	if err != nil {
		return false, err
	}
	g.Made = true
	return true, f.renew(ctx)
}

func (f *follower) renew(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, lookFor)
	defer cancel()
	return f.claim(ctx, f.state)
}

// whileHolding renews the lease during work, which must not change the state, and ends it if the lease is lost.
func (f *follower) whileHolding(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- work(ctx) }()
	for {
		select {
		case err := <-done:
			return err
		case <-time.After(leaseFor / 4):
		}
		if err := f.renew(ctx); err != nil {
			cancel()
			return cmp.Or(err, <-done) // having waited for it
		}
	}
}

func (f *follower) learn(ctx context.Context, sample []uint64) (*features.Vocabulary, error) {
	file, err := f.store.Read(ctx).ModelFile(f.model)
	if err != nil {
		return nil, err
	}
	parts, err := model.Parse(file)
	if err != nil {
		return nil, err
	}
	return features.LearnFiner(ctx, verify.LayoutOf(parts.Recipe), sample, sketchesOf(f.store, f.catalogue.Model), finerBy)
}

func sketchesOf(s *store.Store, number int64) features.ReadSketches {
	return func(ctx context.Context, references []uint64) ([][]byte, error) {
		return s.Read(ctx).Sketches(number, references)
	}
}

// definition needs no plugin and no change to the cluster's settings.
func (x *Index) definition(g *generation) object {
	keyword := object{"type": "keyword", "doc_values": false}
	return object{
		"aliases": object{g.Name: object{}},
		"settings": object{
			"number_of_shards": cmp.Or(x.shards, 1+g.LearnedFrom/referencesPerShard), "number_of_replicas": x.replicas,
			// Left out, a shard that nobody has searched lately would not refresh.
			"refresh_interval": "1s",
			// A removal outranks a slower server's older write only while it is remembered.
			"gc_deletes": "1h",
			// A search's time goes in looking up thousands of words in each segment, so segments are kept few.
			"merge.policy.segments_per_tier": 2, "merge.policy.floor_segment": "32mb",
			// With each word counted once, these make BM25 the sum of the words' rarities over about the root of the reference's length.
			"similarity": object{"words": object{"type": "BM25", "k1": 20, "b": 0.5}},
		},
		"mappings": object{"dynamic": "strict", "_source": object{"enabled": false}, "properties": object{
			"words":      object{"type": "text", "analyzer": "whitespace", "index_options": "docs", "similarity": "words"},
			"reference":  object{"type": "long", "index": false},
			"collection": keyword,
			"tags":       keyword,
			"position":   object{"type": "geo_point"},
		}},
	}
}
