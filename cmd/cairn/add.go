package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/curation/bulk"
	"github.com/cairn/cairn/internal/curation/manifest"
	"github.com/cairn/cairn/models"
)

type addFlags struct {
	backend             backendFlags
	model               string
	options             manifest.Options
	dryRun, json, quiet bool
	keep                bool
}

func newAddCommand(std *stdio) *cobra.Command {
	var f addFlags
	cmd := &cobra.Command{
		Use:   "add PATH… (--db DB | --server URL)",
		Short: "Add photos, folders and manifests to a catalogue",
		Long: `Add photos, folders and manifests to a catalogue.

In a folder, each subfolder is a landmark. A loose photo is a landmark with the
file's stem as its id. A manifest has a row a photo, and is CSV, an Excel
workbook, JSON Lines or GeoJSON:

  photo,landmark,name,latitude,longitude
  opera/front.jpg,opera,Kungliga Operan,59.3297,18.0706

A manifest with a mistake adds nothing. A bad photo is skipped and listed, and
the rest are added. Running the command again adds only what is missing. Each
value that it replaces in a known landmark is listed; --dry-run shows them first.`,
		Example: `  cairn add photos/ --db city.db
  cairn add catalogue.csv --db city.db --dry-run
  cairn add works.xlsx --db museum.db --column "Ref=landmark" --extra-columns
  cairn add wall.jpg --db museum.db --landmark sunrise --region 312,114,400,540`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.check(); err != nil {
				return usageError{err}
			}
			return f.run(cmd.Context(), std, args)
		},
	}
	f.backend.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "a model's `file` or built-in name, for a new catalogue (default: the catalogue's own)")
	flags.StringVar(&f.options.Landmark, "landmark", "", "add every photo to the landmark with this `id`, unless a manifest lists it")
	flags.StringVar(&f.options.Collection, "collection", "", "put landmarks in the collection of this `name`, unless a manifest gives one")
	flags.StringArrayVar(&f.options.Tags, "tag", nil, "give every landmark this `tag`; repeat for several")
	flags.StringVar(&f.options.Encoding, "encoding", "", "the manifests' code page, by `name`, such as windows-1250 (default: worked out)")
	flags.Func("column", "say what a column means, as `HEADING=FIELD`: photo, landmark, name, latitude, longitude, "+
		"position, collection, tags, region, metadata, metadata.KEY or ignore; repeat for several", f.addColumn)
	flags.BoolVar(&f.options.ExtraColumns, "extra-columns", false, "keep the manifests' other columns as metadata")
	flags.StringVar(&f.options.Sheet, "sheet", "", "the worksheet to read, by `name` (default: the first with a header)")
	flags.BoolVar(&f.keep, "keep-details", false, "add photos and new landmarks, but leave known landmarks' details alone")
	f.registerRegion(cmd)
	flags.BoolVar(&f.dryRun, "dry-run", false, "read and rate everything, but leave the catalogue alone")
	flags.BoolVar(&f.json, "json", false, "print a line of JSON a photo")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "list only the photos that need attention")
	commandLineOnly(cmd, "landmark", "collection", "tag", "column", "sheet")
	return cmd
}

func (f *addFlags) addColumn(text string) error {
	mapping, err := manifest.ParseMapping(text)
	f.options.Columns = append(f.options.Columns, mapping)
	return err
}

func (f *addFlags) registerRegion(cmd *cobra.Command) {
	const usage = "the part of each upright photo that shows the landmark, as `X,Y,WIDTH,HEIGHT` or corners \"X,Y X,Y X,Y\", in pixels or percentages"
	registerRegion(cmd, &f.options.Region, usage)
}

func (f *addFlags) check() error {
	if db, server := f.backend.db != "", f.backend.server != ""; db && server || !db && !server && !f.dryRun {
		return errors.New("give one of --db and --server")
	}
	if f.options.Landmark != "" {
		if _, err := admin.CleanID("--landmark", f.options.Landmark); err != nil {
			return err
		}
	}
	return manifest.CheckEncoding(f.options.Encoding)
}

// gather returns what the paths hold, and passes on the notes about them.
func gather(std *stdio, paths []string, o manifest.Options) (*manifest.Plan, error) {
	plan, err := manifest.Gather(paths, o)
	if err != nil {
		return nil, fmt.Errorf("%w\nNothing was added", err)
	}
	for _, note := range plan.Notes {
		std.notef("Note: %s", note)
	}
	const listed = 10
	for _, ignored := range plan.Ignored[:min(len(plan.Ignored), listed)] {
		std.notef("Ignoring %s: %s", ignored.Path, ignored.Reason)
	}
	if more := len(plan.Ignored) - listed; more > 0 {
		std.notef("Ignoring %s besides", plural(more, "such file"))
	}
	if len(plan.Landmarks) == 0 && len(plan.Skipped) == 0 {
		return nil, fmt.Errorf("no photos were found in %q", paths)
	}
	return plan, nil
}

func (f *addFlags) run(ctx context.Context, std *stdio, paths []string) error {
	plan, err := gather(std, paths, f.options)
	if err != nil {
		return err
	}
	b, fitting, err := f.meet(ctx, std, plan)
	if b != nil {
		defer b.Close()
	}
	if err != nil {
		return fmt.Errorf("%w\nNothing was added", err)
	}
	to, err := f.destination(b)
	if err != nil {
		return err
	}
	report, stopped := addAll(ctx, std, plan, to)
	if stopped != nil && len(report.Photos) == len(plan.Skipped) { // before it did anything
		return stopped
	}
	report.dryRun, report.fitting, report.target = f.dryRun, fitting, f.options.Landmark
	if err := report.print(std, f.json, f.quiet); err != nil {
		return err
	}
	if stopped != nil && !f.dryRun {
		std.notef("Stopped part way. What is listed was added; run the command again to add the rest.")
	}
	if stopped != nil {
		return stopped
	}
	return failures(len(report.Skipped()), len(report.Photos))
}

// open opens the catalogue, and makes sure of its model if one was asked for.
func (f *addFlags) open(ctx context.Context) (*backend, error) {
	if f.model == "" {
		return f.backend.open(ctx)
	}
	model, err := models.Open(f.model)
	if err != nil {
		return nil, err
	}
	b, err := f.backend.open(ctx)
	if err != nil {
		return nil, err
	}
	if err := b.Admin.UseModel(ctx, model.Bytes()); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

// meet opens the catalogue and fits the plan to it. A dry run makes no catalogue, and goes
// on without one that it cannot reach; the backend is then nil, as it is for an empty plan.
func (f *addFlags) meet(ctx context.Context, std *stdio, plan *manifest.Plan) (b *backend, fitting *bulk.Fitting, err error) {
	switch {
	case len(plan.Landmarks) == 0, f.backend.db == "" && f.backend.server == "":
		return nil, nil, nil
	case f.dryRun:
		if b, err = f.openToCompare(ctx); err != nil {
			std.notef("Note: this is not compared with the catalogue: %v", err)
			return nil, nil, nil
		}
	default:
		if b, err = f.open(ctx); err != nil {
			return nil, nil, err
		}
	}
	if fitting, err = bulk.Fit(ctx, b.Admin, plan, f.keep); err != nil {
		return b, nil, err
	}
	for _, note := range fitting.Notes {
		std.notef("Note: %s", note)
	}
	return b, fitting, nil
}

func (f *addFlags) openToCompare(ctx context.Context) (*backend, error) {
	b, err := f.backend.openExisting(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := b.Admin.Landmarks(ctx, admin.LandmarkQuery{Paging: admin.Paging{Limit: 1}}); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (f *addFlags) destination(b *backend) (bulk.Destination, error) {
	var client *adminclient.Client
	if b != nil {
		client = b.Admin
	}
	if client != nil && !f.dryRun {
		return bulk.Upload(client), nil
	}
	model, err := models.Open(f.model)
	if err != nil {
		return nil, err
	}
	return bulk.Rehearsal(model, client), nil
}

// addAll carries out a plan, and shows its progress.
func addAll(ctx context.Context, std *stdio, plan *manifest.Plan, to bulk.Destination) (*addReport, error) {
	bar := std.newProgress("Adding", plan.Photos())
	defer bar.finish()
	report, err := bulk.Add(ctx, plan, to, bar.step)
	return &addReport{Report: report}, err
}
