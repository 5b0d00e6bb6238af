package store

import (
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
)

const selectToken = "SELECT id, name, role, collections, created, revoked, expires, last_used, quota FROM tokens"

// ErrBadToken is returned for a secret that is unknown or revoked.
var ErrBadToken = admin.Errorf(admin.Unauthorized, "the token is unknown or has been revoked")

func scanToken(rows *sql.Rows) (t admin.Token, err error) {
	var collections string
	var quota []byte
	err = rows.Scan(&t.ID, &t.Name, &t.Role, &collections, timeColumn{&t.Created}, timeColumn{&t.Revoked}, timeColumn{&t.Expires}, timeColumn{&t.LastUsed}, &quota)
	if err != nil {
		return t, err
	}
	if err := json.Unmarshal(quota, &t.Quota); err != nil {
		return t, err
	}
	t.Collections, err = parseList(collections)
	return t, err
}

// Digest is all that is stored of a secret. With 130 random bits in the secret,
// a slow or salted hash would add nothing.
func Digest(secret string) [sha256.Size]byte { return sha256.Sum256([]byte(secret)) }

// Tokens lists every token, oldest first.
func (r *Reader) Tokens() ([]admin.Token, error) {
	return all(r, scanToken, selectToken+" ORDER BY created, id")
}

// Authenticate returns the token whose secret has a digest, or ErrBadToken. It may have expired.
func (r *Reader) Authenticate(digest [sha256.Size]byte) (admin.Token, error) {
	return one(r, scanToken, ErrBadToken, selectToken+" WHERE digest = ? AND revoked = 0", digest[:])
}

// CreateToken makes a token.
func (t *Tx) CreateToken(grant admin.Grant) (token admin.NewToken, err error) {
	if token.Grant, err = cleanGrant(grant); err != nil {
		return token, err
	}
	if err := t.checkExpiry(grant.Expires); err != nil {
		return token, err
	}
	var id [6]byte
	rand.Read(id[:])
	token.ID, token.Created = hex.EncodeToString(id[:]), time.UnixMilli(t.now).UTC()
	token.Secret = "cairn_" + token.ID + "_" + strings.ToLower(rand.Text())
	digest := Digest(token.Secret)
	return token, t.exec("INSERT INTO tokens (id, digest, name, role, collections, created, revoked, expires, quota) VALUES (?, ?, ?, ?, ?, ?, 0, ?, ?)",
		token.ID, digest[:], token.Name, string(token.Role), listText(token.Collections), t.now, millis(token.Expires), admin.JSONText(token.Quota))
}

// millis is the inverse of timeColumn.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

func (t *Tx) checkExpiry(expires time.Time) error {
	switch {
	case expires.IsZero():
	case expires.UnixMilli() <= t.now:
		return admin.Errorf(admin.Invalid, "the expiry %s has passed already; to end a token now, revoke it", expires.Format(time.RFC3339))
	case expires.UTC().Year() > 9999:
		return admin.Errorf(admin.Invalid, "the expiry is after the year 9999; leave it out for a token that never expires")
	}
	return nil
}

// EditToken changes a token that has not been revoked.
func (t *Tx) EditToken(id string, edit admin.TokenEdit) (admin.Token, error) {
	token, err := t.token(id)
	switch {
	case err != nil:
	case !token.Revoked.IsZero():
		err = admin.Errorf(admin.Conflict, "token %s has been revoked, which is for good; make a new one", id)
	case edit.ClearExpires && edit.Expires != nil:
		err = admin.Errorf(admin.Invalid, "the edit both sets and clears the expiry")
	case edit.Expires != nil:
		err = t.checkExpiry(*edit.Expires)
	}
	if err != nil {
		return token, err
	}
	grant := token.Grant
	setIfGiven(&grant.Name, edit.Name)
	setIfGiven(&grant.Role, edit.Role)
	setIfGiven(&grant.Collections, edit.Collections)
	setIfGiven(&grant.Expires, edit.Expires)
	setIfGiven(&grant.Quota, edit.Quota)
	if edit.ClearExpires {
		grant.Expires = time.Time{}
	}
	if grant, err = cleanGrant(grant); err != nil {
		return token, err
	}
	if !slices.Equal(grant.Collections, token.Collections) {
		if err := t.exec("UPDATE tokens SET collections = ?, rescoped = ? WHERE id = ?", listText(grant.Collections), t.now, id); err != nil {
			return token, err
		}
	}
	token.Grant = grant
	t.state.TokensVersion++
	return token, t.exec("UPDATE tokens SET name = ?, role = ?, expires = ?, quota = ? WHERE id = ?",
		grant.Name, string(grant.Role), millis(grant.Expires), admin.JSONText(grant.Quota), id)
}

// setCollections follows a rename.
func (t *Tx) setCollections(id string, collections []string) error {
	t.state.TokensVersion++
	return t.exec("UPDATE tokens SET collections = ? WHERE id = ?", listText(slices.Compact(slices.Sorted(slices.Values(collections)))), id)
}

// UsedToken records a token's use, unless a later one is known.
func (t *Tx) UsedToken(id string, when time.Time) error {
	return t.exec("UPDATE tokens SET last_used = ? WHERE id = ? AND last_used < ?", when.UnixMilli(), id, when.UnixMilli())
}

// TokenWarnings tells of the good tokens that are limited to a collection that does not exist.
func (r *Reader) TokenWarnings() (warnings []string, err error) {
	collections, err := r.pairs("SELECT name, id FROM collections")
	if err != nil {
		return nil, err
	}
	tokens, err := r.Tokens()
	for _, token := range tokens {
		for _, name := range token.Collections {
			if _, exists := collections[name]; !exists && token.Good() {
				warnings = append(warnings, fmt.Sprintf(
					"token %s is limited to the collection %q, which does not exist, so its apps get nothing from it; `cairn token edit` changes that", token.ID, name))
			}
		}
	}
	return warnings, err
}

func cleanGrant(grant admin.Grant) (_ admin.Grant, err error) {
	if !slices.Contains(admin.Roles, grant.Role) {
		return grant, admin.Errorf(admin.Invalid, "the role %q is not app, contributor or admin", grant.Role)
	}
	if grant.Name, err = admin.CleanText("token's name", grant.Name, admin.MaxName); err != nil {
		return grant, err
	}
	if q := grant.Quota; min(q.Connections, q.Queries, q.Submissions) < 0 {
		return grant, admin.Errorf(admin.Invalid, "a quota cannot be negative; 0 means the server's own setting")
	}
	grant.Expires = grant.Expires.UTC().Truncate(time.Millisecond)
	grant.Collections = slices.Clone(grant.Collections)
	for i, name := range grant.Collections {
		if grant.Collections[i], err = admin.CleanID("collection", name); err != nil {
			return grant, err
		}
	}
	slices.Sort(grant.Collections)
	grant.Collections = slices.Compact(grant.Collections)
	return grant, nil
}

func (r *Reader) token(id string) (admin.Token, error) {
	// The id is not quoted, in case a secret was given in its place.
	missing := admin.Errorf(admin.NotFound, "there is no token with that id; `cairn token list` shows the ids")
	return one(r, scanToken, missing, selectToken+" WHERE id = ?", id)
}

// RevokeToken ends a token. Its row stays, so that restoring a backup cannot revive it.
func (t *Tx) RevokeToken(id string) error {
	token, err := t.token(id)
	if err != nil || !token.Revoked.IsZero() {
		return err
	}
	t.state.TokensVersion++
	return t.exec("UPDATE tokens SET revoked = ? WHERE id = ?", t.now, id)
}
