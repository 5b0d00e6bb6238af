package access

import (
	"crypto/ed25519"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-jose/go-jose/v4"
)

func TestKeysFollowTheIssuer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "keys.json")
		publish := func(ids ...string) {
			var set jose.JSONWebKeySet
			for _, id := range ids {
				set.Keys = append(set.Keys, jose.JSONWebKey{KeyID: id, Key: ed25519.NewKeyFromSeed(make([]byte, 32)).Public()})
			}
			text, _ := json.Marshal(set)
			if err := os.WriteFile(path, append([]byte("\ufeff"), text...), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		publish("old")
		keys, err := NewKeySet(t.Context(), "issuer", path, slog.New(slog.DiscardHandler))
		if err != nil {
			t.Fatal(err)
		}
		want := func(id string, known bool, when string) {
			t.Helper()
			if found, _ := keys.find(t.Context(), jose.Header{KeyID: id}); (len(found) == 1) != known {
				t.Errorf("%s, key %s gives %v", when, id, found)
			}
			synctest.Wait()
		}
		want("old", true, "at the start")
		publish("old", "new")
		want("new", false, "straight after a read")
		time.Sleep(keysGap)
		want("new", true, "after the gap")

		publish()
		time.Sleep(2 * keysLife)
		for range 2 {
			want("old", true, "while the issuer is broken")
		}
		publish("new")
		time.Sleep(keysGap)
		keys.Refresh()
		synctest.Wait()
		want("old", false, "once it is withdrawn")
	})
}

func TestFloodIsOnlyItsShareAheadInAQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate, queue, served := NewGate(Config{}), NewQueue(2, 2), make(chan string, 101)
		ask := func(name string) {
			p := &Pass{gate: gate}
			gate.admit(p, name)
			go func() {
				leave, _ := queue.Enter(t.Context(), p, 1) // fails only when the test ends
				served <- name
				time.Sleep(time.Second)
				leave()
			}()
			synctest.Wait()
		}
		for range 100 {
			ask("flood")
		}
		ask("other")
		var order []string
		for range 101 {
			order = append(order, <-served)
		}
		time.Sleep(time.Second)
		if place := slices.Index(order, "other"); place > 4 {
			t.Errorf("the other caller came after %d of the flood's requests", place)
		}
	})
}

func TestAClaimIsFoundBesideOneThatStartsAlike(t *testing.T) {
	claims := map[string]any{"app": map[string]any{}, "app.example": map[string]any{"collections": "city"}}
	for range 50 { // maps have no order, and an absent claim would mean every collection
		if value, _ := claimAt(claims, "app.example.collections"); value != "city" {
			t.Fatalf("got %v", value)
		}
	}
}
