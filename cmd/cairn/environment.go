package main

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// catalogueFlags each say where the catalogue is. One of them on the command
// line hides the variables of all.
var catalogueFlags = []string{"db", "server", "pack"}

// applyEnvironment sets each flag that the command line left out from its CAIRN_ variable.
func applyEnvironment(flags *pflag.FlagSet, getenv func(string) string) (err error) {
	catalogueGiven := slices.ContainsFunc(catalogueFlags, flags.Changed)
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || flag.Name == "help" || flag.Name == "version" || catalogueGiven && slices.Contains(catalogueFlags, flag.Name) {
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
