package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// catalogueFlags each say where the catalogue is. One of them on the command
// line hides the variables of all.
var catalogueFlags = []string{"db", "server", "pack"}

// noVariable is the annotation of a flag that has no CAIRN_ variable.
const noVariable = "cairn_no_variable"

// commandLineOnly keeps variables from setting flags that say what to change:
// a CAIRN_COLLECTION meant for matching must not move a landmark.
func commandLineOnly(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		_ = cmd.Flags().SetAnnotation(name, noVariable, []string{"true"}) // fails only for an unknown flag
	}
}

// applyEnvironment sets each flag that the command line left out from its CAIRN_ variable.
func applyEnvironment(flags *pflag.FlagSet, getenv func(string) string) (err error) {
	catalogueGiven := slices.ContainsFunc(catalogueFlags, flags.Changed)
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || flag.Name == "help" || flag.Name == "version" || catalogueGiven && slices.Contains(catalogueFlags, flag.Name) {
			return
		}
		if flag.Annotations[noVariable] != nil {
			return
		}
		name := "CAIRN_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := getenv(name); value != "" && err == nil {
			if cause := flags.Set(flag.Name, value); cause != nil {
				err = usagef("%s: %w", name, cause)
			}
		}
	})
	return err
}
