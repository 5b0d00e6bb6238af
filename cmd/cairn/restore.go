package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
)

func newRestoreCommand(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Replace a catalogue with a backup",
		Long: `Replace the catalogue's contents with a backup, in one step, while servers carry
on. Phones sync afresh. "-" reads standard input.

The present tokens stay, and a revoked one stays revoked. The backup's other
tokens come to life, even if they were revoked after it was made, which a new
catalogue cannot know. They are listed, and --without-tokens leaves them out.`,
		Example: "  cairn restore monday.db --db city.db",
		Args:    cobra.ExactArgs(1),
	}
	var options admin.RestoreOptions
	cmd.Flags().BoolVar(&options.DryRun, "dry-run", false, "check the backup and list the tokens that it would bring to life")
	cmd.Flags().BoolVar(&options.WithoutTokens, "without-tokens", false, "leave out the backup's tokens that the catalogue lacks")
	commandLineOnly(cmd, "dry-run") // one meant for an import must not stop a restore
	run := asAdmin(std, cmd, adminTraits{creates: true, reads: true, confirms: true}, func(a *adminRun, args []string) error {
		return a.restore(args[0], options, isTerminal(a.in))
	}).RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		db := cmd.Flags().Lookup("db").Value
		if _, err := os.Stat(db.String()); options.DryRun && errors.Is(err, fs.ErrNotExist) && db.String() != "" && !strings.Contains(db.String(), "://") {
			return withEmptyCatalogue(cmd.Context(), func(path string) error { return errors.Join(db.Set(path), run(cmd, args)) })
		}
		return run(cmd, args)
	}
	return cmd
}

// withEmptyCatalogue lends one for a dry run, which must not make the real one.
func withEmptyCatalogue(ctx context.Context, use func(path string) error) error {
	dir, err := os.MkdirTemp("", "cairn-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	empty := backendFlags{db: filepath.Join(dir, "empty.db")}
	b, err := empty.open(ctx)
	if err != nil {
		return err
	}
	if err := b.Close(); err != nil {
		return err
	}
	return use(empty.db)
}

// restore asks about the backup's tokens only if attended: a script that has
// never had to answer must not be stopped by a question.
func (a *adminRun) restore(path string, options admin.RestoreOptions, attended bool) (err error) {
	if err := a.checkBackup(path); err != nil {
		return err
	}
	if !options.DryRun {
		if err := a.confirmRestore(path); err != nil {
			return err
		}
	}
	ask := attended && !a.yes && !options.DryRun && !options.WithoutTokens && path != standardStream
	if ask {
		if options.WithoutTokens, err = a.declineTokens(path); err != nil {
			return err
		}
	}
	stats, err := a.sendBackup(path, options)
	if err != nil {
		return err
	}
	verb, heading := "Restored", "The restore brought %s to life. Revoke any that were revoked after the backup; --without-tokens leaves them all out."
	if options.DryRun {
		verb, heading = "Would restore", "The restore would bring %s to life; --without-tokens leaves them out."
	}
	if options.WithoutTokens {
		heading = "The restore leaves out %s of the backup."
	}
	if !ask {
		a.listTokens(heading, stats.NewTokens)
	}
	return a.report(stats, "%s %s, with model %s.", verb, contentsText(stats.Landmarks, stats.References), modelText(stats.Model))
}

func (a *adminRun) sendBackup(path string, options admin.RestoreOptions) (stats admin.Stats, err error) {
	err = a.load(path, func(backup io.Reader) (err error) {
		stats, err = a.client.RestoreWith(a.ctx, backup, options)
		return err
	})
	return stats, err
}

// declineTokens shows the tokens that a backup would bring to life, and reports whether the user would rather not.
func (a *adminRun) declineTokens(path string) (bool, error) {
	preview, err := a.sendBackup(path, admin.RestoreOptions{DryRun: true})
	if err != nil || len(preview.NewTokens) == 0 {
		return false, err
	}
	a.listTokens("The backup has %s that the catalogue lacks. Some may have been revoked since it was made.", preview.NewTokens)
	declined := a.confirm("Bring them to life? With no, the rest is restored without them.") != nil
	return declined, a.ctx.Err()
}

// listTokens writes to standard error, under a heading that takes their number.
func (a *adminRun) listTokens(heading string, tokens []admin.Token) {
	if len(tokens) > 0 {
		a.notef(heading, plural(len(tokens), "token"))
		_ = tokenListing.table(tokens...).write(a.err)
	}
}

func (a *adminRun) checkBackup(path string) error {
	if sameFile(path, a.backend.db) {
		return fmt.Errorf("%s is the catalogue itself; name a backup", path)
	}
	if hasLog(path) {
		return fmt.Errorf("%s is open or was not closed, so the file lacks its latest writes; make a backup of it with 'cairn backup --db'", path)
	}
	return nil
}

// confirmRestore asks, unless the catalogue has nothing to lose.
func (a *adminRun) confirmRestore(path string) error {
	if a.yes {
		return nil
	}
	now, err := a.client.Stats(a.ctx)
	switch {
	case err != nil || now.Collections+now.Landmarks+now.Pending == 0:
		return err
	case path == standardStream:
		return errors.New("standard input holds the backup, so it cannot answer a question; give --yes to replace the catalogue")
	}
	return a.confirm("Replace the catalogue's %s with those of %s?", contentsText(now.Landmarks, now.References), path)
}
