package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const noVariable = "cairn_no_variable"

// commandLineOnly keeps CAIRN_ variables from setting flags that say what to
// change: a CAIRN_COLLECTION meant for matching must not move a landmark.
func commandLineOnly(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		_ = cmd.Flags().SetAnnotation(name, noVariable, []string{"true"}) // fails only for an unknown flag
	}
}

// applyAdminEnvironment is applyEnvironment for the flags that are not commandLineOnly.
func (a *adminRun) applyAdminEnvironment(cmd *cobra.Command, _ []string) error {
	open := pflag.NewFlagSet("", pflag.ContinueOnError)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[noVariable] == nil {
			open.AddFlag(flag)
		}
	})
	return applyEnvironment(open, a.getenv)
}
