package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/cmd/cairn/internal/compare"
	"github.com/cairn/cairn/cmd/cairn/internal/report"
)

type compareFlags struct {
	report, train, cache string
	cacheGigabytes       float64
	distractors          []string
	json                 bool
}

func newEvalRecipesCommand(std *stdio) *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "recipes DIR [RECIPE…]",
		Short: "Train several recipes, compare them, and write an HTML report",
		Long: `Train several recipes, compare them, and write an HTML report.

DIR holds the folder train, and a folder for each set: oxford, paris, holidays,
or any with the folders references and queries.

A RECIPE is a built-in name or a file, with any changes after colons. With none,
the methods of the three papers are compared, which takes about half an hour of
one processor. Features, models and scores are cached, so a second run does only
what is new.`,
		Example: `  cairn eval recipes photos vlad-star lcs-rn my.recipe
  cairn eval recipes photos landmarks:features={500,1000,2000}`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, std, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.report, "report", "report.html", "the report's `file`")
	flags.StringVar(&f.train, "train", "", "the `folder` of training photos (default DIR/train)")
	flags.StringArrayVar(&f.distractors, "distractors", nil, "a `folder` of unrelated photos to add, besides the other sets' references")
	flags.StringVar(&f.cache, "cache", "", "the cache's `folder` (default cairn in the user's cache folder)")
	flags.Float64Var(&f.cacheGigabytes, "cache-size", 5, "the most `gigabytes` of features to keep")
	flags.BoolVar(&f.json, "json", false, "print a line of JSON a recipe")
	return cmd
}

func (f *compareFlags) run(cmd *cobra.Command, std *stdio, dir string, names []string) error {
	if !(f.cacheGigabytes >= 0 && f.cacheGigabytes <= 1e6) {
		return usagef("--cache-size is %g, but must be from 0 to a million gigabytes", f.cacheGigabytes)
	}
	recipes, err := openComparedRecipes(names)
	if err != nil {
		return err
	}
	distractors, err := photosBelow(f.distractors)
	if err != nil {
		return err
	}
	photos, err := compare.FindPhotos(dir, f.train, distractors)
	if err != nil {
		return err
	}
	if err := checkReportPath(f.report); err != nil {
		return err
	}
	cache, err := f.openCache()
	if err != nil {
		return err
	}
	watcher := &compareWatcher{stageProgress: stageProgress{std: std}, reported: map[string]bool{}}
	results, err := compare.Run(cmd.Context(), photos, recipes, compare.Options{Cache: cache, Progress: watcher.report, Skipped: watcher.skipped})
	watcher.finish()
	if err != nil {
		return err
	}
	if err := f.print(std, photos.Sets, results); err != nil {
		return err
	}
	var page bytes.Buffer
	if err := report.Write(&page, photos, results); err != nil {
		return err
	}
	if err := os.WriteFile(f.report, page.Bytes(), 0o644); err != nil {
		return err
	}
	std.notef("wrote %s (%s)", f.report, byteSize(int64(page.Len())))
	return nil
}

func openComparedRecipes(names []string) ([]*compare.Recipe, error) {
	if len(names) == 0 {
		names = compare.Papers()
	}
	recipes := make([]*compare.Recipe, len(names))
	for i, name := range names {
		var err error
		if recipes[i], err = compare.OpenRecipe(name); err != nil {
			return nil, err
		}
	}
	return recipes, nil
}

// checkReportPath finds a mistyped --report before the work, not after.
func checkReportPath(path string) error {
	if info, err := os.Stat(path); path == "" || err == nil && info.IsDir() {
		return usagef("--report is %q, but must name a file, such as report.html", path)
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("the report's folder: %w", err)
	}
	return nil
}

func (f *compareFlags) openCache() (*compare.Cache, error) {
	dir := f.cache
	if dir == "" {
		home, err := os.UserCacheDir()
		if err != nil {
			return nil, fmt.Errorf("%w; name a folder with --cache", err)
		}
		dir = filepath.Join(home, "cairn")
	}
	return compare.OpenCache(dir, int64(f.cacheGigabytes*1e9))
}

func (f *compareFlags) print(std *stdio, sets []compare.Set, results []*compare.Result) error {
	if f.json {
		for _, r := range results {
			if err := std.printJSON(r); err != nil {
				return err
			}
		}
		return nil
	}
	headings := []string{"RECIPE"}
	for _, set := range sets {
		headings = append(headings, set.Name+" "+set.Metric())
	}
	t := newTable(append(headings, "ENCODE", "MODEL")...)
	for _, r := range results {
		cells := []any{r.Recipe}
		for _, s := range r.Sets {
			cells = append(cells, fmt.Sprintf("%4.1f %4.1f %4.1f", s.Full, s.Short, s.Code))
		}
		t.add(append(cells, fmt.Sprintf("%.1f ms", r.EncodeMilliseconds), byteSize(int64(r.ModelBytes)))...)
	}
	std.printf("Each set has the score of the full vector, the short vector and the code.")
	return t.write(std.out)
}

// compareWatcher shows the stage under way, and names each unusable photo once.
type compareWatcher struct {
	stageProgress
	reported map[string]bool
}

func (w *compareWatcher) skipped(path string, cause error) {
	if w.reported[path] {
		return
	}
	w.reported[path] = true
	if w.left > 0 {
		w.current.clear()
	}
	w.std.notef("skipped %s: %v", path, cause)
}
