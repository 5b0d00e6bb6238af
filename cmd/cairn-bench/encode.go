package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"runtime"
	"time"

	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// passes is how often Cairn goes through the frames in a turn, so that its turns are not far
// shorter than the peers'.
const passes = 4

// step is what an encoder does with a frame.
type step func(context.Context, *sdk.Encoder, *image.Gray) error

func toCode(ctx context.Context, e *sdk.Encoder, frame *image.Gray) error {
	_, err := e.Encode(ctx, frame)
	return err
}

func toSketch(ctx context.Context, e *sdk.Encoder, frame *image.Gray) error {
	_, err := e.DescribeQuery(ctx, &photo.Photo{Luma: frame, Width: frameWidth, Height: frameHeight}, sdk.Options{})
	return err
}

// encoding returns a job of passes × frameCount frames, with an encoder of its own.
func encoding(ctx context.Context, m *sdk.Model, frames []*image.Gray, threads int, do step) func() error {
	encoder := sdk.NewEncoder(m, sdk.EncoderOptions{Threads: threads})
	return func() error {
		for i := range passes * frameCount {
			if err := do(ctx, encoder, frames[i%frameCount]); err != nil {
				return err
			}
		}
		return nil
	}
}

// extractor is one of the peers' methods, and how many times faster Cairn is meant to be.
type extractor struct {
	peer          *peer
	request, name string
	target        float64
	last          answer
}

func (b *bench) encode(ctx context.Context) error {
	frames, err := b.frames()
	if err != nil {
		return err
	}
	path, err := b.saveFrames(frames)
	if err != nil {
		return err
	}
	var extractors []*extractor
	openCV, openCVErr := b.startPython(ctx, "opencv_peer.py", path)
	if openCVErr == nil {
		defer openCV.close()
		extractors = append(extractors,
			&extractor{peer: openCV, request: "orb", name: "ORB", target: 1},
			&extractor{peer: openCV, request: "sift", name: "SIFT", target: 15})
	}
	boofCV, boofCVErr := b.startJava(ctx, "BoofCvPeer.java", path)
	if boofCVErr == nil {
		defer boofCV.close()
		extractors = append(extractors,
			&extractor{peer: boofCV, request: "stable", name: "SURF, stable", target: 8},
			&extractor{peer: boofCV, request: "fast", name: "SURF, fast", target: 8})
	}
	return errors.Join(openCVErr, boofCVErr, b.raceExtractors(ctx, frames, extractors))
}

func (b *bench) raceExtractors(ctx context.Context, frames []*image.Gray, extractors []*extractor) error {
	contenders := []contender{
		timed(passes*frameCount, encoding(ctx, b.model, frames, 1, toCode)),
		timed(passes*frameCount, encoding(ctx, b.model, frames, 1, toSketch)),
	}
	for _, e := range extractors {
		contenders = append(contenders, e.peer.contender(&e.last, e.request))
	}
	results, err := b.race(ctx, contenders...)
	if err != nil {
		return err
	}
	code, sketch := results[0], results[1]
	b.report.notef("Peers only extract features. Ratios are to the first row: the median of %d rounds, and their range.", b.rounds)
	b.report.row("Cairn, luma to code", code.String(), "", "")
	b.report.row("Cairn, with signature and sketch", sketch.String(), sketch.over(code).String(),
		atMost(sketch.over(code).median, 1.15, "×"))
	for i, e := range extractors {
		times := results[2+i].over(code)
		b.report.row(fmt.Sprintf("%s %s, %d features", e.peer.name, e.name, e.last.Features),
			results[2+i].String(), times.String(), atLeast(times.median, e.target, "×"))
	}
	return nil
}

func (b *bench) angle(ctx context.Context) error {
	frames, err := b.frames()
	if err != nil {
		return err
	}
	oriented, err := models.Open(models.AnyAngle)
	if err != nil {
		return err
	}
	results, err := b.race(ctx,
		timed(passes*frameCount, encoding(ctx, models.Default(), frames, 1, toCode)),
		timed(passes*frameCount, encoding(ctx, oriented, frames, 1, toCode)))
	if err != nil {
		return err
	}
	times := results[1].over(results[0])
	b.report.row(models.Landmarks, results[0].String(), "", "")
	b.report.row(models.AnyAngle, results[1].String(), times.String(), atMost(times.median, 1.4, "×"))
	return nil
}

func (b *bench) threads(ctx context.Context) error {
	if runtime.GOMAXPROCS(0) < 2 {
		return errors.New("this machine has one processor, and the benchmark needs two")
	}
	frames, err := b.frames()
	if err != nil {
		return err
	}
	first, second := encoding(ctx, b.model, frames, 1, toCode), encoding(ctx, b.model, frames, 1, toCode)
	both := func() error {
		done := make(chan error)
		go func() { done <- second() }()
		return errors.Join(first(), <-done)
	}
	const items = passes * frameCount
	results, err := b.race(ctx, timed(items, first), timed(items, encoding(ctx, b.model, frames, 2, toCode)), timed(2*items, both))
	if err != nil {
		return err
	}
	shared, apart := results[0].over(results[1]), results[0].over(results[2])
	b.report.row("One thread", results[0].String(), "", "")
	b.report.row("Two threads on one photo", results[1].String(), shared.String(), atLeast(shared.median, 1.6, "×"))
	b.report.row("Two photos at once", results[2].String(), apart.String(), atLeast(apart.median, 1.9, "×"))
	return nil
}

func (b *bench) stages(ctx context.Context) error {
	frames, err := b.frames()
	if err != nil {
		return err
	}
	parts, err := model.Parse(b.model.Bytes())
	if err != nil {
		return err
	}
	p := pipeline.New(parts, 1)
	stage := func(pick func(pipeline.Times) time.Duration) contender {
		return func() (sum time.Duration, _ error) {
			for _, frame := range frames {
				out, err := p.Run(ctx, frame)
				if err != nil {
					return 0, err
				}
				sum += pick(out.Times)
			}
			return sum / frameCount, nil
		}
	}
	var scaler resize.Scaler
	camera := resize.Copy(frames[0], 1920, 1080)
	results, err := b.race(ctx,
		timed(frameCount, func() error {
			for range frameCount {
				scaler.Fit(camera, b.model.WorkingSize())
			}
			return nil
		}),
		stage(func(t pipeline.Times) time.Duration { return t.Extract }),
		stage(func(t pipeline.Times) time.Duration { return t.Aggregate }),
		stage(func(t pipeline.Times) time.Duration { return t.Project }))
	if err != nil {
		return err
	}
	for i, name := range []string{
		"Resize, for a frame of 1920×1080 instead", "Detect and describe", "Assign and aggregate", "Project and quantise",
	} {
		b.report.row(name, results[i].String())
	}
	return nil
}
