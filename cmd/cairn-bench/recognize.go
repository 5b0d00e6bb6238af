package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/cairn/cairn/models/eval"
)

// querySets are the research sets whose references share one catalogue.
var querySets = []string{"stockholm", "field/books", "field/paintings", "field/streets", "field/tilted"}

const (
	smallCatalogue = 1000
	// The peer describes distractors small, or its first run would take an hour. That leaves it
	// fewer features to search and to be misled by, so it errs in the peer's favour.
	peerReferenceSide, peerDistractorSide = 1024, 320
)

// reference is a photo in the catalogue. Its JSON is what the peer reads.
type reference struct {
	Path     string `json:"path"`
	Side     int    `json:"side"`
	landmark string
}

// question is a query photo, and the landmarks that it shows.
type question struct {
	set, path string
	right     []string
}

// recognizer answers with a landmark, or with "" if it does not know.
type recognizer func(question) (landmark string, took time.Duration, err error)

func (b *bench) recognize(ctx context.Context) error {
	own, questions, err := b.readQuerySets()
	if err != nil {
		return err
	}
	distractors, err := b.listDistractors()
	if err != nil {
		return err
	}
	b.report.notef("%d photos, each asked once, from the file's bytes to the answer. The catalogue has their %d references, and distractors.", len(questions), len(own))
	b.report.row(slices.Concat([]string{"", "Mean", "Median", "Right", "Wrong"}, querySets, []string{""})...)
	counts := []int{min(max(smallCatalogue-len(own), 0), len(distractors)), len(distractors)}
	for _, count := range slices.Compact(counts) {
		references := slices.Clone(own)
		for i := range count {
			path := distractors[i*len(distractors)/count]
			references = append(references, reference{path, peerDistractorSide, fmt.Sprint("distractor ", i)})
		}
		if err := b.raceRecognizers(ctx, references, questions); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) readQuerySets() (references []reference, questions []question, err error) {
	for _, name := range querySets {
		set, err := eval.Recognition(filepath.Join(b.photos, name))
		if err != nil {
			return nil, nil, fmt.Errorf("this needs the research photos in the folder given with -photos: %w", err)
		}
		for _, r := range set.References {
			references = append(references, reference{r.Path, peerReferenceSide, r.Landmark})
		}
		for _, q := range set.Queries {
			questions = append(questions, question{name, q.Path, q.Right})
		}
	}
	return references, questions, nil
}

func (b *bench) listDistractors() ([]string, error) {
	if b.distractors == "" {
		return nil, errors.New("this needs a folder of unrelated photos; name one with -distractors")
	}
	return eval.Photos(b.distractors)
}

func (b *bench) raceRecognizers(ctx context.Context, references []reference, questions []question) error {
	rootSIFT, err := b.startRootSIFT(ctx, references)
	if err != nil {
		return err
	}
	defer rootSIFT.close()
	cairn, err := b.newRecognizer(ctx, references)
	if err != nil {
		return err
	}
	theirs := func(q question) (string, time.Duration, error) {
		a, err := rootSIFT.ask(q.path)
		if err != nil || a.Reference < 0 {
			return "", a.took(), err
		}
		return references[a.Reference].landmark, a.took(), nil
	}
	b.notef("Asking among %d references…", len(references))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var tallies [2]tally
	for _, q := range questions {
		for i, recognize := range []recognizer{cairn, theirs} {
			landmark, took, err := recognize(q)
			if err != nil {
				return fmt.Errorf("%s: %w", q.path, err)
			}
			tallies[i].add(q, landmark, took)
		}
	}
	times := float64(tallies[1].times.mean()) / float64(tallies[0].times.mean())
	b.report.row(tallies[0].cells(fmt.Sprintf("Cairn, %d references", len(references)), "")...)
	b.report.row(tallies[1].cells(rootSIFT.name, fmt.Sprintf("%.1f×, %s", times, atLeast(times, 20, "×")))...)
	return nil
}

func (b *bench) startRootSIFT(ctx context.Context, references []reference) (*peer, error) {
	listing, err := json.Marshal(references)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(b.cache, "references.json")
	if err := writeFile(path, listing); err != nil {
		return nil, err
	}
	b.notef("Loading %d references into the peer, which the first time takes a minute for each thousand…", len(references))
	return b.startPython(ctx, "rootsift_peer.py", filepath.Join(b.cache, "rootsift"), path)
}
