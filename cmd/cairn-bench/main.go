package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"

	"github.com/cairn/cairn/internal/cpu/simd"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
)

type benchmark struct {
	name, about string
	run         func(*bench, context.Context) error
}

var benchmarks = []benchmark{
	{"encode", "luma to code, beside OpenCV's ORB and SIFT and BoofCV's SURF", (*bench).encode},
	{"release", "luma to code, beside release " + releaseCommit, (*bench).release},
	{"angle", "the model any-angle, beside the default", (*bench).angle},
	{"jpeg", "a camera's JPEG to a code on one thread and two, beside OpenCV's libjpeg-turbo", (*bench).jpeg},
	{"recognize", "a photo to a verified answer, beside RootSIFT with faiss and MAGSAC", (*bench).recognize},
	{"add", "`cairn add` into a large catalogue, beside `cairn encode`", (*bench).add},
	{"threads", "two threads on one photo, and two photos at once", (*bench).threads},
	{"stages", "the time of each stage of an encode", (*bench).stages},
	{"memory", "an encoder's allocations and working memory", (*bench).memory},
	{"exhaustive", "top 100 of 1 million codes, beside faiss's IndexPQFastScan", (*bench).exhaustive},
	{"inverted", "top 10 of 10 million codes, beside faiss's IndexIVFPQFastScan", (*bench).inverted},
	{"scale", "a matcher's time and memory with ten times the references", (*bench).scale},
	{"affine", "OpenCV SIFT's correct matches, to set beside `cairn eval affine`", (*bench).affine},
	{"neon", "instructions in an encode on arm64, with and without NEON, under qemu", (*bench).neon},
}

// bench is the settings of a run, and where its results go.
type bench struct {
	model                  *sdk.Model
	photos, cache          string
	distractors, catalogue string
	rounds                 int
	// codes is the size of the exhaustive search; the inverted one has ten times as many.
	codes    int
	report   report
	progress io.Writer
}

var errUsage = errors.New("wrong usage")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	switch {
	case err == nil || errors.Is(err, flag.ErrHelp):
	case errors.Is(err, errUsage):
		os.Exit(2)
	default:
		fmt.Fprintln(os.Stderr, "cairn-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	b := &bench{report: report{out: stdout}, progress: stderr}
	flags := b.newFlags()
	modelName := flags.String("model", "landmarks", "a built-in model's `name`, or a model's file")
	profile := flags.String("profile", "", "write a CPU profile of Cairn's side to this `file`")
	if err := flags.Parse(args); err != nil {
		return errors.Join(err, errUsage)
	}
	chosen, err := choose(flags.Args())
	if err == nil && (b.rounds < 1 || b.codes < 10_000 || b.codes > 10_000_000) {
		err = errors.New("-rounds must be at least 1, and -codes from 10000 to 10000000")
	}
	if err != nil {
		fmt.Fprintln(stderr, err)
		return errUsage
	}
	if b.model, err = models.Open(*modelName); err != nil {
		return err
	}
	if b.cache, err = filepath.Abs(b.cache); err != nil {
		return err
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return b.runAll(ctx, chosen)
}

func (b *bench) newFlags() *flag.FlagSet {
	userCache, _ := os.UserCacheDir() // without one, the cache is in the current folder
	flags := flag.NewFlagSet("cairn-bench", flag.ContinueOnError)
	flags.SetOutput(b.progress)
	flags.StringVar(&b.photos, "photos", os.Getenv("CAIRN_PHOTOS"),
		"the `folder` of the research photos, or of your own; without one, synthetic scenes are used")
	flags.StringVar(&b.distractors, "distractors", "", "a `folder` of unrelated photos, which fill the catalogues of recognize")
	flags.StringVar(&b.catalogue, "catalogue", "", "a large catalogue's `file`, to copies of which add adds")
	flags.StringVar(&b.cache, "cache", filepath.Join(userCache, "cairn-bench"), "the `folder` for peers, data sets and indexes")
	flags.IntVar(&b.rounds, "rounds", 7, "turns that each contender gets; the median counts")
	flags.IntVar(&b.codes, "codes", 1_000_000, "codes in the exhaustive search; the inverted one has ten times as many")
	flags.Usage = func() {
		fmt.Fprint(b.progress, "Usage: cairn-bench [flags] [BENCHMARK…]\n\nBenchmarks (all, if none is named):\n")
		for _, each := range benchmarks {
			fmt.Fprintf(b.progress, "  %-11s %s\n", each.name, each.about)
		}
		fmt.Fprint(b.progress, "\nFlags:\n")
		flags.PrintDefaults()
	}
	return flags
}

func choose(names []string) ([]benchmark, error) {
	if len(names) == 0 {
		return benchmarks, nil
	}
	var chosen []benchmark
	for _, name := range names {
		i := slices.IndexFunc(benchmarks, func(b benchmark) bool { return b.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no benchmark %q; flags come first, and -h lists both", name)
		}
		chosen = append(chosen, benchmarks[i])
	}
	return chosen, nil
}

// runAll goes on after a failure, since one missing peer should not cost the other results.
func (b *bench) runAll(ctx context.Context, chosen []benchmark) error {
	fmt.Fprintf(b.report.out, "Model %s (%s); %s, %s/%s, %d processors, %v\n", b.model.Name(), b.model.ID(),
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), simd.Best())
	var failures []error
	for _, each := range chosen {
		fmt.Fprintf(b.report.out, "\n%s: %s\n", each.name, each.about)
		err := each.run(b, ctx)
		b.report.flush()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", each.name, err))
		}
	}
	return errors.Join(failures...)
}

func (b *bench) notef(format string, args ...any) { fmt.Fprintf(b.progress, format+"\n", args...) }
