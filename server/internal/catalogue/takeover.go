package catalogue

import (
	"context"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
)

// stalledLooks is how many looks in a row, a second apart, must find a reindex where it was.
const stalledLooks = 8

// reindexPlace is how far a reindex has come: the first reference that the next model lacks, or 0.
type reindexPlace struct {
	model     int64
	reference uint64
}

// AdoptReindexes takes over each reindex that stands still, as when its server
// has died, until ctx ends. Joining one that was only slow does no harm.
func (c *Catalogue) AdoptReindexes(ctx context.Context) {
	var last, adopted reindexPlace
	for looks := 0; ; {
		if parallel.Sleep(ctx, time.Second) != nil {
			return
		}
		place, err := c.reindexPlace(ctx, last)
		if err != nil {
			continue // the poll reports it
		}
		if looks++; place != last {
			last, adopted, looks = place, reindexPlace{}, 0
		}
		// One that this server has failed at would fail again, until something changes.
		if looks >= stalledLooks && place.model != 0 && place != adopted && !c.reindexer.busy() {
			c.log.Info("taking over a reindex that has stood still")
			adopted = place
			c.ResumeReindex()
		}
	}
}

// reindexPlace looks on from the last place, so that it does not read what is done again.
func (c *Catalogue) reindexPlace(ctx context.Context, last reindexPlace) (place reindexPlace, err error) {
	r := c.store.Read(ctx)
	state, err := r.State()
	if place.model = state.Next; err != nil || place.model == 0 {
		return place, err
	}
	var after uint64
	if last.model == place.model && last.reference > 0 {
		after = last.reference - 1
	}
	left, err := r.Undescribed(place.model, after, 1)
	if len(left) > 0 {
		place.reference = left[0]
	}
	return place, err
}

func (x *reindexer) busy() bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.running
}
