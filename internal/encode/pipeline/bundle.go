package pipeline

import (
	"context"
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/model"
)

// How a vocabulary's work is cut into tasks.
const (
	featuresPerTask = 64
	wordRanges      = 16
)

// Bundle turns features into the full vector: each vocabulary's part, weighted
// by the logarithm of its size as in Radenović, Jégou and Chum, 2015.
type Bundle struct {
	team     *parallel.Team
	channels []*channel
	scratch  [][]float32 // by worker
	full     []float32
	bags     *bagCache // or nil

	working []*channel // those whose parts are being computed
	batches int        // of the largest set

	voteTask, sumTask parallel.Task
}

// NewBundle returns the bundle of a model, of which it needs only the channels.
func NewBundle(m *model.Model, team *parallel.Team) *Bundle {
	b := &Bundle{team: team, scratch: make([][]float32, team.Size()), full: make([]float32, m.Recipe.FullDim())}
	rest, weights := b.full, make([]float32, len(m.Channels))
	for i := range m.Channels {
		v := &m.Recipe.Vocabularies[i]
		dim := m.Recipe.PartDim(v)
		b.channels = append(b.channels, newChannel(m, i, rest[:dim]))
		rest, weights[i] = rest[dim:], float32(v.Weight*math.Log(float64(v.Words)))
	}
	kernel.Normalize(weights)
	for i, c := range b.channels {
		c.length = weights[i]
	}
	b.voteTask = b.voteBatch
	b.sumTask = func(worker, i int) { b.working[i/wordRanges].sum(i%wordRanges, &b.scratch[worker]) }
	return b
}

// Cached makes the bundle use a cache, unless that is nil, and returns it.
func (b *Bundle) Cached(cache Cache) *Bundle {
	if cache != nil {
		b.bags = newBagCache(cache, b.channels)
	}
	return b
}

// Aggregate returns the full vector, which is valid until the next call.
func (b *Bundle) Aggregate(ctx context.Context, regions []feature.Set) ([]float32, error) {
	b.batches = 0
	for _, c := range b.channels {
		c.begin(&regions[min(c.region, len(regions)-1)])
		b.batches = max(b.batches, (len(c.features.Points)+featuresPerTask-1)/featuresPerTask)
	}
	b.working = append(b.working[:0], b.channels...)
	if b.bags != nil {
		b.working = b.bags.recall(b.working)
	}
	if err := b.team.Do(ctx, len(b.working)*b.batches, b.voteTask); err != nil {
		return nil, err
	}
	for _, c := range b.working {
		c.votes.Group(c.learned.Vocabulary.Size)
	}
	if err := b.team.Do(ctx, len(b.working)*wordRanges, b.sumTask); err != nil {
		return nil, err
	}
	if b.bags != nil {
		b.bags.keep()
	}
	b.weigh()
	return b.full, nil
}

func (b *Bundle) voteBatch(worker, i int) {
	c, batch := b.working[i/b.batches], i%b.batches
	if batch*featuresPerTask < len(c.features.Points) { // another detector may have found more
		c.vote(batch, &b.scratch[worker])
	}
}

// weigh gives each part its length, and so the full vector unit length.
func (b *Bundle) weigh() {
	whole := true
	for _, c := range b.channels {
		kernel.Normalize(c.part)
		kernel.Scale(c.part, c.length)
		whole = whole && len(c.features.Points) > 0
	}
	if !whole {
		kernel.Normalize(b.full)
	}
}
