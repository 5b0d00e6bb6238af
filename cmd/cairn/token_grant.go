package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
)

// expiry is the value of --expires. The zero time means never.
type expiry struct{ to *time.Time }

func (expiry) Type() string { return "WHEN" }

func (expiry) String() string { return "" }

func (e expiry) Set(text string) error {
	if text == "never" {
		*e.to = time.Time{}
		return nil
	}
	if days, err := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 16); err == nil && strings.HasSuffix(text, "d") {
		*e.to = time.Now().AddDate(0, 0, int(days))
		return nil
	}
	if span, err := time.ParseDuration(text); err == nil {
		*e.to = time.Now().Add(span)
		return nil
	}
	for _, layout := range []string{time.DateOnly, "2006-01-02 15:04", time.RFC3339} {
		if when, err := time.ParseInLocation(layout, text, time.Local); err == nil && !when.IsZero() {
			*e.to = when
			return nil
		}
	}
	return errors.New("write a span such as 90d or 12h, a day such as 2030-01-31, a time such as 2030-01-31T12:00:00Z, or never")
}

func registerGrant(cmd *cobra.Command, grant *admin.Grant) {
	cmd.Flags().StringVar((*string)(&grant.Role), "role", "", "the token's `ROLE`: app, contributor or admin")
	cmd.Flags().StringVar(&grant.Name, "name", "", "`TEXT` to remind you who holds it")
	cmd.Flags().StringArrayVar(&grant.Collections, "collection", nil, "limit it to the collection `NAME`; may be repeated")
	cmd.Flags().Var(expiry{&grant.Expires}, "expires", "end it after a span such as 90d or 12h, at the start of a day such as 2030-01-31, or never")
	registerQuota(cmd, &grant.Quota.Connections, &grant.Quota.Queries, &grant.Quota.Submissions, "for this token; 0 for the server's setting")
	commandLineOnly(cmd, "expires", "quota-connections", "quota-queries", "quota-submissions")
	_ = cmd.RegisterFlagCompletionFunc("role", cobra.FixedCompletions([]string{"app", "contributor", "admin"}, cobra.ShellCompDirectiveNoFileComp))
}

func checkRole(role admin.Role) error {
	if !slices.Contains(admin.Roles, role) {
		return errors.New("--role must be app, contributor or admin")
	}
	return nil
}
