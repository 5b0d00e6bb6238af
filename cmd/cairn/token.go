package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
)

func newTokenCommand(std *stdio) *cobra.Command {
	return newGroup("token", "Create, list, edit and revoke access tokens", newTokenCreate(std), newTokenList(std), newTokenEdit(std), newTokenRevoke(std))
}

var tokenListing = listing[admin.Token]{
	noun:     "token",
	headings: []string{"ID", "ROLE", "COLLECTIONS", "CREATED", "REVOKED", "EXPIRES", "LAST USED", "QUOTA", "NAME"},
	row: func(t admin.Token) []any {
		return []any{
			t.ID, t.Role, cmp.Or(strings.Join(t.Collections, ","), "(all)"),
			localTime(t.Created), localTime(t.Revoked), expiryText(t), localTime(t.LastUsed), quotaText(t.Quota), t.Name,
		}
	},
}

func expiryText(t admin.Token) string {
	if t.Revoked.IsZero() && !t.Good() {
		return "expired"
	}
	return localTime(t.Expires)
}

func quotaText(q admin.Quota) string {
	var parts []string
	for i, limit := range []int{q.Connections, q.Queries, q.Submissions} {
		if limit > 0 {
			parts = append(parts, fmt.Sprint(limit, []string{" connections", " queries/min", " submissions/day"}[i]))
		}
	}
	return orDash(strings.Join(parts, ", "))
}

func (a *adminRun) warnOfMissingCollections(token admin.Token) {
	for _, name := range token.Collections {
		if _, err := a.client.Collection(a.ctx, name); admin.CodeOf(err) == admin.NotFound {
			a.notef("warning: there is no collection %q yet", name)
		}
	}
}

func newTokenCreate(std *stdio) *cobra.Command {
	var grant admin.Grant
	cmd := &cobra.Command{
		Use:   "create --role app|contributor|admin",
		Short: "Make a token and print it",
		Long: `Make a token and print it. Only its hash is stored, so it cannot be shown again.

An app token matches and syncs. A contributor token also submits photos for
review. An admin token does everything, and signs in to the console.`,
		Example: `  cairn token create --db city.db --role admin
  cairn token create --db city.db --role app --name "tour app" --collection old-town --expires 365d`,
		Args:    cobra.NoArgs,
		PreRunE: func(*cobra.Command, []string) error { return checkRole(grant.Role) },
	}
	registerGrant(cmd, &grant)
	return asAdmin(std, cmd, adminTraits{creates: true}, func(a *adminRun, _ []string) error {
		token, err := a.client.CreateToken(a.ctx, grant)
		if err != nil {
			return err
		}
		a.warnOfMissingCollections(token.Token)
		return a.report(token, "%s", token.Secret)
	})
}

func newTokenList(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "list", Aliases: []string{"ls"}, Short: "List tokens, without their secrets", Args: cobra.NoArgs}
	all := cmd.Flags().Bool("all", false, "include revoked tokens")
	return asAdmin(std, cmd, adminTraits{}, func(a *adminRun, _ []string) error {
		tokens, err := a.client.Tokens(a.ctx)
		if err != nil {
			return err
		}
		if !*all {
			tokens = unrevoked(tokens)
		}
		return tokenListing.print(a, tokens)
	})
}

func unrevoked(tokens []admin.Token) []admin.Token {
	return slices.DeleteFunc(tokens, func(t admin.Token) bool { return !t.Revoked.IsZero() })
}

func newTokenRevoke(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "revoke ID",
		Short: "End a token and close its connections",
		Long:  "End a token for good, and close its connections on every server. Give its id, or the token itself.",
		Args:  cobra.ExactArgs(1),
	}
	return asAdmin(std, cmd, adminTraits{confirms: true, complete: suggestTokens}, func(a *adminRun, args []string) error {
		token, err := findToken(a.ctx, a.client, args[0])
		if err != nil {
			return err
		}
		label := fmt.Sprintf("%s token %s", token.Role, token.ID)
		if token.Name != "" {
			label += " (" + token.Name + ")"
		}
		if own, err := a.client.Session(a.ctx); err == nil && own.ID == token.ID {
			label += ", which this command is using"
		}
		if err := a.confirm("Revoke the %s?", label); err != nil {
			return err
		}
		if err := a.client.RevokeToken(a.ctx, token.ID); err != nil {
			return err
		}
		return a.report(map[string]string{"revoked": token.ID}, "Revoked token %s.", token.ID)
	})
}

// findToken looks up a token by its id, or by its secret, which holds the id.
// The argument is neither sent nor quoted, since it may be a secret.
func findToken(ctx context.Context, client *adminclient.Client, arg string) (admin.Token, error) {
	tokens, err := client.Tokens(ctx)
	if err != nil {
		return admin.Token{}, err
	}
	for _, token := range tokens {
		if slices.Contains(strings.Split(arg, "_"), token.ID) {
			return token, nil
		}
	}
	return admin.Token{}, errors.New("there is no such token; 'cairn token list' shows their ids")
}
