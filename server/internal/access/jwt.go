package access

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/cairn/cairn/internal/curation/admin"
)

// clockLeeway is how far the issuer's clock may be from ours.
const clockLeeway = 30 * time.Second

// algorithms are those with a public key. A shared secret has no place in a published set.
var algorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

// Issuer is an app's own login, whose JSON Web Tokens (RFC 7519) count as tokens.
type Issuer struct {
	Name, Audience              string
	RoleClaim, CollectionsClaim string
	// DefaultRole is that of a JWT that names none. If it is no role, such a JWT is refused.
	DefaultRole admin.Role
	Keys        *KeySet
}

func badJWT(format string, args ...any) error {
	return admin.Errorf(admin.Unauthorized, "the JWT "+format, args...)
}

// verify returns the token that a JWT stands for.
func (i *Issuer) verify(ctx context.Context, text string) (admin.Token, error) {
	parsed, err := jwt.ParseSigned(text, algorithms)
	if err != nil {
		return admin.Token{}, badJWT("is malformed, or not signed with RSA, ECDSA or Ed25519")
	}
	keys, err := i.Keys.find(ctx, parsed.Headers[0])
	if err != nil {
		return admin.Token{}, err
	}
	signer := slices.IndexFunc(keys, func(key jose.JSONWebKey) bool { return parsed.Claims(key.Key) == nil })
	if signer < 0 {
		return admin.Token{}, badJWT("is not signed by any key of %s", i.Name)
	}
	var standard jwt.Claims
	var claims map[string]any
	if parsed.UnsafeClaimsWithoutVerification(&standard, &claims) != nil { // the signature has just passed
		return admin.Token{}, badJWT("has a standard claim of the wrong type")
	}
	if err := i.checkStandard(standard); err != nil {
		return admin.Token{}, err
	}
	token := admin.Token{ID: "jwt:" + standard.Subject}
	token.Expires = standard.Expiry.Time().Add(clockLeeway).UTC()
	if token.Role, err = i.roleOf(claims); err != nil {
		return admin.Token{}, err
	}
	token.Collections, err = i.collectionsOf(claims)
	return token, err
}

func (i *Issuer) checkStandard(claims jwt.Claims) error {
	err := claims.ValidateWithLeeway(jwt.Expected{Issuer: i.Name, AnyAudience: []string{i.Audience}}, clockLeeway)
	_, badSubject := admin.CleanText("subject", claims.Subject, admin.MaxID)
	switch {
	case errors.Is(err, jwt.ErrInvalidIssuer):
		return badJWT("is from the issuer %.100q, and this server takes those of %q", claims.Issuer, i.Name)
	case errors.Is(err, jwt.ErrInvalidAudience):
		return badJWT("is not for the audience %q", i.Audience)
	case errors.Is(err, jwt.ErrExpired):
		return badJWT("has expired; get a new one from the login")
	case err != nil:
		return badJWT("is not valid yet; check the clocks of the issuer and the server")
	case claims.Expiry == nil || claims.Expiry.Time().UTC().Year() > 9998:
		return badJWT(`needs an "exp" claim, in seconds, since it cannot be revoked`)
	case claims.Subject == "" || badSubject != nil:
		return badJWT(`needs a "sub" claim of at most %d bytes of text`, admin.MaxID)
	}
	return nil
}

// roleOf returns the strongest role that the claim names. Other names in it are the app's own.
func (i *Issuer) roleOf(claims map[string]any) (admin.Role, error) {
	names, _, err := stringsAt(claims, i.RoleClaim)
	if err != nil {
		return "", err
	}
	for _, role := range slices.Backward(admin.Roles) {
		if slices.Contains(names, string(role)) {
			return role, nil
		}
	}
	if !slices.Contains(admin.Roles, i.DefaultRole) {
		return "", admin.Errorf(admin.Forbidden, "the JWT's claim %q does not name the role app, contributor or admin", i.RoleClaim)
	}
	return i.DefaultRole, nil
}

func (i *Issuer) collectionsOf(claims map[string]any) ([]string, error) {
	names, present, err := stringsAt(claims, i.CollectionsClaim)
	if err != nil || !present {
		return nil, err
	}
	if len(names) == 0 { // which in a grant would mean all
		return nil, admin.Errorf(admin.Forbidden, "the JWT's claim %q allows no collection", i.CollectionsClaim)
	}
	for n, name := range names {
		if names[n], err = admin.CleanID("collection", name); err != nil {
			return nil, badJWT("has a bad claim %q: %v", i.CollectionsClaim, err)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// stringsAt reads a claim that is a string or a list of them.
func stringsAt(claims map[string]any, name string) (list []string, present bool, err error) {
	value, present := claimAt(claims, name)
	if value == nil {
		return nil, present, nil
	}
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	for _, item := range items {
		text, ok := item.(string)
		if !ok {
			return nil, true, badJWT("has a claim %q that is neither a string nor a list of strings", name)
		}
		list = append(list, text)
	}
	return list, true, nil
}

// claimAt takes a name whole, as in https://app.example/role, or else as a path, as in realm_access.roles.
func claimAt(claims map[string]any, name string) (any, bool) {
	if value, ok := claims[name]; ok {
		return value, true
	}
	for key, value := range claims {
		rest, within := strings.CutPrefix(name, key+".")
		inner, isObject := value.(map[string]any)
		if !within || !isObject {
			continue
		}
		if value, ok := claimAt(inner, rest); ok {
			return value, true
		}
	}
	return nil, false
}
