package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
)

func newReferenceCommand(std *stdio) *cobra.Command {
	return newGroup("reference", "List, show, add, edit and remove landmarks' photos",
		newReferenceList(std), newReferenceShow(std), newReferencePhoto(std), newReferenceAdd(std), newReferenceEdit(std), newReferenceRemove(std),
		newReferenceConfusions(std))
}

var referenceListing = listing[admin.Reference]{
	noun:     "reference",
	headings: []string{"ID", "LANDMARK", "RATING", "SIZE", "ADDED", "FILE"},
	row: func(r admin.Reference) []any {
		return []any{r.ID, r.Landmark, ratingText(r.Rating, r.Reason), fmt.Sprintf("%dx%d", r.Width, r.Height), localTime(r.Created), r.Name}
	},
}

func newReferenceList(std *stdio) *cobra.Command {
	var limit uint
	cmd := &cobra.Command{
		Use:     "list [LANDMARK]",
		Aliases: []string{"ls"},
		Short:   "List references, oldest first",
		Example: "  cairn reference list opera --db city.db\n  cairn reference list --db city.db --below 50",
		Args:    cobra.MaximumNArgs(1),
	}
	below := cmd.Flags().Uint8("below", 0, "only those with a rating below `N`; under 50 is poor")
	registerLimit(cmd, &limit)
	return asAdmin(std, cmd, adminTraits{complete: suggestLandmarks}, func(a *adminRun, args []string) error {
		query := admin.ReferenceQuery{Below: int(*below)}
		if len(args) > 0 {
			landmark, err := a.client.Landmark(a.ctx, args[0])
			if err != nil {
				return err
			}
			query.Landmark = landmark.ID
		}
		return printReferences(a, query, limit)
	})
}

func printReferences(a *adminRun, query admin.ReferenceQuery, limit uint) error {
	return referenceListing.printPages(a, limit, func(paging admin.Paging) (admin.Page[admin.Reference], error) {
		query.Paging = paging
		return a.client.References(a.ctx, query)
	})
}

func newReferenceShow(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "show ID", Short: "Show a reference", Args: cobra.ExactArgs(1)}
	return asAdmin(std, cmd, adminTraits{complete: suggestReferences}, func(a *adminRun, args []string) error {
		reference, err := byNumber("reference", a.client.Reference)(a.ctx, args[0])
		if err != nil {
			return err
		}
		t := newTable()
		for i, cell := range referenceListing.row(reference) {
			t.add([]string{"Id", "Landmark", "Rating", "Size", "Added", "File"}[i], cell)
		}
		if o := reference.Original; o.Width != 0 {
			t.add("Original", fmt.Sprintf("%dx%d", o.Width, o.Height))
		}
		if reference.Region != nil {
			t.add("Region", reference.Region.String())
		}
		return a.show(reference, t)
	})
}

func newReferencePhoto(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "photo ID --out FILE", Short: "Save a reference's stored photo, a grey JPEG", Args: cobra.ExactArgs(1)}
	out := registerOut(cmd)
	return asAdmin(std, cmd, adminTraits{confirms: true, complete: suggestReferences}, func(a *adminRun, args []string) error {
		reference, err := byNumber("reference", a.client.Reference)(a.ctx, args[0])
		if err != nil {
			return err
		}
		return a.save(*out, func(w io.Writer) error {
			jpeg, err := a.client.ReferencePhoto(a.ctx, reference.ID, 0)
			if err == nil {
				_, err = w.Write(jpeg)
			}
			return err
		})
	})
}

func newReferenceAdd(std *stdio) *cobra.Command {
	var f addFlags
	cmd := &cobra.Command{
		Use:     "add LANDMARK PHOTO…",
		Short:   "Add photos to one landmark",
		Long:    `Add photos to one landmark, which is made if it is new. It is short for "cairn add --landmark".`,
		Example: "  cairn reference add opera front.jpg side.heic --db city.db",
		Args:    cobra.MinimumNArgs(2),
		PreRunE: func(_ *cobra.Command, args []string) (err error) {
			if f.options.Landmark, err = admin.CleanID("landmark id", args[0]); err != nil {
				return err
			}
			return f.check()
		},
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd.Context(), std, args[1:]) },
	}
	f.backend.register(cmd)
	f.registerRegion(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print a line of JSON a photo")
	return cmd
}

// registerRegion adds --region, for the part of a photo that a reference describes.
func registerRegion(cmd *cobra.Command, region **admin.Region, usage string) {
	cmd.Flags().Func("region", usage, func(text string) (err error) {
		*region, err = admin.ParseRegion(text)
		return err
	})
	commandLineOnly(cmd, "region")
}

func newReferenceEdit(std *stdio) *cobra.Command {
	var edit admin.ReferenceEdit
	cmd := &cobra.Command{
		Use:   "edit ID…",
		Short: "Move references to another landmark, rename them, or change their region",
		Long: `Move references to another landmark, rename them, or change their region.

A region is the part that shows the landmark: X,Y,WIDTH,HEIGHT, or a polygon's
corners as "X,Y X,Y X,Y". The numbers are percentages, or pixels of the upright
file that was added, whose size "cairn reference show" gives as Original.`,
		Example: "  cairn reference edit 17 18 --db city.db --landmark opera\n  cairn reference edit 17 --db city.db --region 400,250,1800,1200",
		Args:    cobra.MinimumNArgs(1),
	}
	registerOptional(cmd, &edit.Landmark, "landmark", "move it to the landmark with this `ID`")
	registerOptional(cmd, &edit.Name, "name", "the file `NAME` to list it under")
	registerRegion(cmd, &edit.Region, "describe only this `REGION` of the photo")
	cmd.Flags().BoolVar(&edit.ClearRegion, "clear-region", false, "describe the whole photo again")
	commandLineOnly(cmd, "clear-region")
	cmd.MarkFlagsOneRequired("landmark", "name", "region", "clear-region")
	cmd.MarkFlagsMutuallyExclusive("region", "clear-region")
	return asAdmin(std, cmd, adminTraits{complete: suggestReferences}, func(a *adminRun, args []string) error {
		references, err := fetchAll(a, args, byNumber("reference", a.client.Reference))
		if err != nil {
			return err
		}
		for _, r := range references { // before any is changed
			if _, err := edit.Region.In(r.Original.Width, r.Original.Height); err != nil && r.Original.Width != 0 {
				return fmt.Errorf("reference %d: %w", r.ID, err)
			}
		}
		for i, old := range references {
			if references[i], err = a.client.EditReference(a.ctx, old.ID, edit); err != nil {
				return fmt.Errorf("reference %d: %w", old.ID, err)
			}
			if references[i].Coarse {
				a.notef("warning: reference %d is stored with few pixels in that region; for full detail, add %s again with --region", old.ID, old.Name)
			}
		}
		return referenceListing.print(a, references)
	})
}

// registerOptional adds a flag of an edit, which leaves its field nil unless it is given.
func registerOptional(cmd *cobra.Command, field **string, name, usage string) {
	cmd.Flags().Func(name, usage, func(value string) error {
		*field = &value
		return nil
	})
	commandLineOnly(cmd, name)
}

func newReferenceRemove(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "remove ID…", Aliases: []string{"rm", "delete"}, Short: "Remove references; their landmarks stay", Args: cobra.MinimumNArgs(1)}
	return asAdmin(std, cmd, adminTraits{confirms: true, complete: suggestReferences}, func(a *adminRun, args []string) error {
		references, err := fetchAll(a, args, byNumber("reference", a.client.Reference))
		if err != nil {
			return err
		}
		what := plural(len(references), "reference")
		if r := references[0]; len(references) == 1 {
			what = fmt.Sprintf("reference %d (%s) of landmark %q", r.ID, r.Name, r.Landmark)
		}
		if err := a.confirm("Remove %s?", what); err != nil {
			return err
		}
		for _, r := range references {
			if err := a.client.RemoveReference(a.ctx, r.ID); err != nil {
				return err
			}
			if err := a.report(removal{r.ID}, "Removed reference %d of landmark %q.", r.ID, r.Landmark); err != nil {
				return err
			}
		}
		return nil
	})
}
