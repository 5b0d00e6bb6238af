package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
)

func newExportCommand(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export --out FILE",
		Short: "Write the landmarks and their photos to a zip file",
		Long: `Write the collections, landmarks and stored photos to a zip file, which "cairn
import" reads into a catalogue with any model. It holds no tokens or submissions.`,
		Example: "  cairn export --db city.db --out city.zip",
		Args:    onlyOut,
	}
	out := registerOut(cmd)
	return asAdmin(std, cmd, adminTraits{confirms: true}, func(a *adminRun, _ []string) error {
		return a.save(*out, func(w io.Writer) error { return a.client.Export(a.ctx, w) })
	})
}

func newImportCommand(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Merge an export into a catalogue",
		Long: `Merge a zip file made by "cairn export" into a catalogue. The whole file is
checked before anything is written. Landmarks that exist take its details and
keep their references; running it again adds no duplicates. "-" reads standard input.`,
		Example: "  cairn import city.zip --db postgres://cairn@db/cairn",
		Args:    cobra.ExactArgs(1),
	}
	dryRun := cmd.Flags().Bool("dry-run", false, "check the file and count what it would add")
	return asAdmin(std, cmd, adminTraits{creates: true, reads: true}, func(a *adminRun, args []string) error {
		var imported admin.Imported
		err := a.load(args[0], func(export io.Reader) (err error) {
			imported, err = a.client.Import(a.ctx, export, *dryRun)
			return err
		})
		if err != nil {
			return err
		}
		verb := "Added"
		if *dryRun {
			verb = "Would add"
		}
		return a.report(imported, "%s %s; the catalogue already had %s.",
			verb, contentsText(imported.Landmarks, imported.References), plural(imported.Duplicates, "reference"))
	})
}

func newBackupCommand(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup --out FILE",
		Short: "Write a snapshot of everything to one file",
		Long: `Write one consistent snapshot of the catalogue, with its model, submissions and
tokens' hashes, while servers carry on. The file is itself a SQLite catalogue,
whichever store it comes from: "cairn check --db FILE" tests it.`,
		Example: "  cairn backup --db city.db --out monday.db",
		Args:    onlyOut,
	}
	out := registerOut(cmd)
	return asAdmin(std, cmd, adminTraits{confirms: true}, func(a *adminRun, _ []string) error {
		return a.save(*out, func(w io.Writer) error { return a.client.Backup(a.ctx, w) })
	})
}
