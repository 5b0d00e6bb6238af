package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/cairn/cairn/sdk"
)

// releaseCommit is the release that the encoder is measured against.
const releaseCommit = "9cd6262"

//go:embed timer/main.go
var timerSource []byte

func (b *bench) release(ctx context.Context) error {
	frames, err := b.frames()
	if err != nil {
		return err
	}
	path, err := b.saveFrames(slices.Repeat(frames, passes))
	if err != nil {
		return err
	}
	program, err := b.buildTimer(ctx)
	if err != nil {
		return err
	}
	release, err := b.startPeer(ctx, program, path)
	if err != nil {
		return err
	}
	defer release.close()
	var theirs answer
	results, err := b.race(ctx, timed(passes*frameCount, encoding(ctx, b.model, frames, 1, toCode)), release.contender(&theirs))
	if err != nil {
		return err
	}
	encoder, same := sdk.NewEncoder(b.model, sdk.EncoderOptions{}), 0
	for i, frame := range frames {
		code, err := encoder.Encode(ctx, frame)
		if err != nil {
			return err
		}
		if bytes.Equal(code, theirs.Codes[i]) {
			same++
		}
	}
	share := results[0].over(results[1])
	b.report.notef("%d of the %d codes are the release's, byte for byte.", same, len(frames))
	b.report.row("Release "+releaseCommit+", "+release.name, results[1].String(), "", "")
	b.report.row("This build", results[0].String(), share.String(), atMost(share.median, 0.75, "×"))
	return nil
}

// buildTimer builds the timer in the release's source, which it takes from git.
func (b *bench) buildTimer(ctx context.Context) (program string, err error) {
	folder := filepath.Join(b.cache, "release-"+releaseCommit)
	archive, program := filepath.Join(folder, "source.tar"), filepath.Join(folder, "timer")
	if err := writeFile(filepath.Join(folder, "cmd", "timer", "main.go"), timerSource); err != nil {
		return "", err
	}
	if _, err := os.Stat(program); err != nil {
		if err := execute(ctx, nil, "git", "archive", "--output", archive, releaseCommit); err != nil {
			return "", fmt.Errorf("this must run at the top of a clone of Cairn that has its whole history: %w", err)
		}
		if err := execute(ctx, nil, "tar", "-xf", archive, "-C", folder); err != nil {
			return "", err
		}
	}
	return program, execute(ctx, nil, "go", "build", "-C", folder, "-buildvcs=false", "-o", program, "./cmd/timer")
}
