package main

import (
	"github.com/spf13/cobra"
)

func newCompactCommand(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compact",
		Short: "Give back the space that removals have left",
		Long: `Rewrite the database without the space that removals have left, and without what
can still be read there. It needs free space of twice the catalogue's size, and
keeps writers waiting; on PostgreSQL, searches too. A SQLite catalogue that was
made or compacted with schema 2 or later shrinks by itself.`,
		Args: cobra.NoArgs,
	}
	return asAdmin(std, cmd, adminTraits{}, func(a *adminRun, _ []string) error {
		before, err := a.client.Stats(a.ctx)
		if err != nil {
			return err
		}
		after, err := a.client.Compact(a.ctx)
		if err != nil {
			return err
		}
		return a.report(after, "The catalogue went from %s to %s.", byteSize(before.Bytes), byteSize(after.Bytes))
	})
}
