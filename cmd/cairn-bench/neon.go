package main

import (
	"bytes"
	"cmp"
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"strings"
)

const (
	guestPackage = "github.com/cairn/cairn/cmd/cairn-bench/guest"
	// countedFrames are encoded once to warm the encoder, and once more to be counted.
	countedFrames = 3
)

// profile is the instructions that each function executes in one encode.
type profile map[string]float64

func (p profile) total() (sum float64) {
	for _, count := range p {
		sum += count
	}
	return sum
}

// neon counts instructions, since time under an emulator means nothing.
func (b *bench) neon(ctx context.Context) error {
	frames, err := b.frames()
	if err != nil {
		return err
	}
	framesPath, err := b.saveFrames(frames[:countedFrames])
	if err != nil {
		return err
	}
	modelPath := filepath.Join(b.cache, "neon", "model")
	if err := writeFile(modelPath, b.model.Bytes()); err != nil {
		return err
	}
	plugin, err := b.buildPlugin(ctx)
	if err != nil {
		return err
	}
	portable, err := b.profileGuest(ctx, plugin, "purego", modelPath, framesPath)
	if err != nil {
		return err
	}
	neon, err := b.profileGuest(ctx, plugin, "", modelPath, framesPath)
	if err != nil {
		return err
	}
	millions := func(count float64) string { return fmt.Sprintf("%7.2f million", count/1e6) }
	share := neon.total() / portable.total()
	b.report.notef("The first %d are counted, from luma to code, signature and sketch.", countedFrames)
	b.report.row("Portable", millions(portable.total()), "", "")
	b.report.row("NEON", millions(neon.total()), percent(share), atMost(100*share, 33.3, "%"))
	functions := slices.SortedFunc(maps.Keys(neon), func(a, b string) int { return cmp.Compare(neon[b], neon[a]) })
	for _, name := range functions[:min(len(functions), 16)] {
		b.report.row("  "+name, millions(neon[name]), percent(neon[name]/neon.total())+" of it", "")
	}
	return nil
}

func (b *bench) buildPlugin(ctx context.Context) (string, error) {
	banner, err := exec.CommandContext(ctx, "qemu-aarch64", "--version").Output()
	if err != nil {
		return "", errors.New("qemu-aarch64 does not run; on Debian it is in the package qemu-user")
	}
	var major int
	if _, err := fmt.Sscanf(string(banner), "qemu-aarch64 version %d", &major); err != nil {
		return "", fmt.Errorf("cannot tell the version of qemu-aarch64 from %q", banner)
	}
	source, err := b.unpack("qemu_counter.c")
	if err != nil {
		return "", err
	}
	plugin := filepath.Join(b.cache, "neon", "counter.so")
	return plugin, execute(ctx, nil, "cc", "-O2", "-shared", "-fPIC", fmt.Sprint("-DQEMU_MAJOR=", major), "-o", plugin, source)
}

// profileGuest runs the guest with two passes and with one. The difference is a warm pass.
func (b *bench) profileGuest(ctx context.Context, plugin, tags, modelPath, framesPath string) (profile, error) {
	guest, counts := filepath.Join(b.cache, "neon", "guest"+tags), filepath.Join(b.cache, "neon", "counts")
	target := []string{"GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0"}
	if err := execute(ctx, target, "go", "build", "-tags="+tags, "-o", guest, guestPackage); err != nil {
		return nil, fmt.Errorf("this must run within Cairn's source tree: %w", err)
	}
	functionAt, err := readSymbols(guest)
	if err != nil {
		return nil, err
	}
	p := profile{}
	for passes, sign := range map[int]float64{1: -1, 2: 1} {
		quiet := []string{"GOGC=off", "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1", "CAIRN_COUNTS=" + counts}
		if err := execute(ctx, quiet, "qemu-aarch64", "-plugin", plugin, guest, modelPath, framesPath, strconv.Itoa(passes)); err != nil {
			return nil, err
		}
		listing, err := os.ReadFile(counts)
		if err != nil {
			return nil, err
		}
		for line := range bytes.Lines(listing) {
			var address, count uint64
			if _, err := fmt.Sscan(string(line), &address, &count); err != nil {
				return nil, fmt.Errorf("%s: %w", counts, err)
			}
			p[functionAt(address)] += sign * float64(count) / countedFrames
		}
	}
	return p, nil
}

// readSymbols returns a way to name the function at an address of a program.
func readSymbols(program string) (func(address uint64) string, error) {
	file, err := elf.Open(program)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	symbols, err := file.Symbols()
	if err != nil {
		return nil, err
	}
	slices.SortFunc(symbols, func(a, b elf.Symbol) int { return cmp.Compare(a.Value, b.Value) })
	return func(address uint64) string {
		after := sort.Search(len(symbols), func(i int) bool { return symbols[i].Value > address })
		name, _, _ := strings.Cut(symbols[max(after-1, 0)].Name, "[") // without type arguments
		return strings.TrimSuffix(path.Base(name), ".abi0")
	}, nil
}
