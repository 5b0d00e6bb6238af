//go:build linux

package trials

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/sync/client"
)

func references(t *testing.T, c *adminclient.Client) (ids []uint64) {
	for _, r := range must(c.References(t.Context(), admin.ReferenceQuery{Paging: admin.Paging{Limit: admin.MaxPageSize}})).Items {
		ids = append(ids, r.ID)
	}
	return ids
}

func TestPhotosOnSeaweedFS(t *testing.T) {
	s3, filer := startSeaweedFS(t)
	goTest(t, "CAIRN_TEST_S3="+s3.url, "-run", "Bucket|PhotoStore|PhotosMove|Objects|Orphan|AViewKeeps", "..", "../internal/bucket", "../internal/store")

	db, ctx, m := filepath.Join(t.TempDir(), "city.db"), t.Context(), testserver.Model(t, 0)
	token := cairn(t, "token", "create", "--db", db, "--role", "admin")
	flags := []string{"--photos", "s3://photos/city", "--photos-endpoint", s3.url}
	objects := func() int {
		var listing struct{ Entries []any }
		request := must(http.NewRequestWithContext(ctx, http.MethodGet, filer.url+"/buckets/photos/city/?limit=10000", nil))
		request.Header.Set("Accept", "application/json")
		response, err := http.DefaultClient.Do(request)
		check(t, err)
		defer response.Body.Close()
		check(t, json.NewDecoder(response.Body).Decode(&listing))
		return len(listing.Entries)
	}
	var server atomic.Pointer[process]
	server.Store(serve(t, db, flags...))
	anchored(t, server.Load().admin(token))

	running, stop := context.WithCancel(ctx)
	tr, writers := &traffic{t: t, ctx: running}, []*writer{newWriter(1), newWriter(2), newWriter(3), newWriter(4)}
	defer tr.group.Wait()
	defer stop()
	for _, w := range writers {
		tr.repeat(func() error { return w.write(ctx, server.Load().admin(token)) })
	}
	kills := sized(3, 20)
	for range kills {
		tr.carriesOn("between kills")
		server.Load().kill()
		server.Store(serve(t, db, flags...))
	}
	stop()
	tr.group.Wait()
	curator := server.Load().admin(token)
	acknowledged, before, held := audit(t, curator, writers), objects(), len(references(t, curator))
	cairn(t, "check", "--repair", "--db", db)
	if objects() != held {
		t.Errorf("after a repair the bucket has %d objects for %d references", objects(), held)
	}

	cairn(t, "photos", "move", "database", "--db", db)
	if objects() != 0 {
		t.Errorf("after a move to the database the bucket has %d objects", objects())
	}
	cairn(t, "photos", "move", "s3://photos/city", "--photos-endpoint", s3.url, "--db", db)
	audit(t, curator, writers)

	t.Setenv("AWS_SECRET_ACCESS_KEY", "wrong")
	if out, err := command(binary, "check", "--db", db).CombinedOutput(); err == nil || !strings.Contains(string(out), "refuses the credentials") {
		t.Errorf("with a wrong key, check said %s", out)
	}
	s3.kill()
	server.Load().kill()
	phone := must(client.New(serve(t, db, flags...).url, client.Options{}))
	defer phone.Close()
	if !isAnchor(must(phone.Searcher(m).Search(ctx, anchorQuery(t, m)))) {
		t.Error("the anchor is not recognised without the photo store")
	}
	t.Logf("%d kills; %d acknowledged writes, none lost, each with its photo; %d objects of no reference were collected", kills, acknowledged, before-held)
}

// indexedIn returns the references that an index has with a filter, in order.
func indexedIn(node *daemon, index, filter string) (ids []uint64) {
	var answer struct {
		Hits struct {
			Hits []struct{ Fields struct{ Reference []uint64 } }
		}
	}
	node.ask(http.MethodPost, "/"+index+"/_search?preference=_local", `{"size":1000,"docvalue_fields":["reference"],"query":`+filter+"}", &answer)
	for _, hit := range answer.Hits.Hits {
		ids = append(ids, hit.Fields.Reference...)
	}
	slices.Sort(ids)
	return ids
}

func TestIndexOnOpenSearch(t *testing.T) {
	nodes, postgres, m, ctx := startOpenSearch(t, shortLived), newCluster(t), testserver.Model(t, 0), t.Context()
	urls := nodes[0].url + "," + nodes[1].url
	goTest(t, "CAIRN_TEST_OPENSEARCH="+urls, "../internal/opensearch")

	token := cairn(t, "token", "create", "--db", postgres.url, "--role", "admin")
	var b balancer
	for i := range b.servers {
		b.servers[i].Store(serve(t, postgres.url, "--index", urls))
	}
	url := b.servers[0].Load().url
	curator := must(adminclient.New(url, token, &http.Transport{DialContext: b.dial, DisableKeepAlives: true}))
	anchored(t, curator)
	anchor := anchorQuery(t, m)
	for i := range b.servers {
		patiently(t, "both have an index", func() bool { return must(b.servers[i].Load().admin(token).Index(ctx)).Name != "" })
	}
	green(t, nodes)

	// A stranger is never settled by signatures, so each of these searches needs the index.
	stranger := must(sdk.NewEncoder(m, sdk.EncoderOptions{}).DescribeQuery(ctx, &photo.Photo{Luma: scene.View(9, 1)}, sdk.Options{}))
	running, stop := context.WithCancel(ctx)
	tr, writers := &traffic{t: t, ctx: running}, []*writer{newWriter(1), newWriter(2)}
	defer tr.group.Wait()
	defer stop()
	for _, w := range writers {
		tr.repeat(func() error { return w.write(ctx, curator) })
	}
	var asked, partial atomic.Int64
	for _, query := range []sdk.Query{anchor, stranger} {
		phone := must(client.New(url, client.Options{Token: token, Dial: b.dial}))
		t.Cleanup(func() { phone.Close() })
		tr.repeat(func() error {
			result, err := phone.Searcher(m).Search(ctx, query)
			if err != nil || isAnchor(result) != bytes.Equal(query.Sketch, anchor.Sketch) {
				t.Errorf("a query gave %+v, %v", result, err)
				return nil
			}
			if asked.Add(1); result.Partial {
				partial.Add(1)
			}
			time.Sleep(50 * time.Millisecond)
			return nil
		})
	}
	tr.carriesOn("at the start")
	// The first node manages the cluster, so while it is away the engine takes no writes.
	for round := range sized(1, 2) {
		node, victim := nodes[1-round], &b.servers[round]
		node.kill()
		tr.carriesOn("without one node")
		victim.Load().kill()
		tr.carriesOn("without a node and a server")
		victim.Store(serve(t, postgres.url, "--index", urls))
		node.start()
		green(t, nodes)
		tr.carriesOn("with both back")
	}
	stop()
	tr.group.Wait()

	acknowledged, want := audit(t, curator, writers), references(t, curator)
	var index string
	patiently(t, "both nodes hold just the catalogue's references", func() bool {
		status := must(curator.Index(ctx))
		index = status.Name
		return status.Lag == 0 && !status.Rebuilding &&
			slices.Equal(indexedIn(nodes[0], index, `{"match_all":{}}`), want) && slices.Equal(indexedIn(nodes[1], index, `{"match_all":{}}`), want)
	})
	for _, l := range must(curator.Landmarks(ctx, admin.LandmarkQuery{})).Items {
		for _, tag := range l.Tags {
			eventually(t, "the index has the last tag of "+l.ID, func() bool {
				return slices.Contains(indexedIn(nodes[1], index, fmt.Sprintf(`{"term":{"tags":%q}}`, tag)), l.Cover)
			})
		}
	}
	phone := must(client.New(b.servers[0].Load().url, client.Options{}))
	defer phone.Close()
	eventually(t, "answers are whole again", func() bool { return !must(phone.Searcher(m).Search(ctx, stranger)).Partial })
	nodes[0].kill()
	nodes[1].kill()
	if !must(phone.Searcher(m).Search(ctx, stranger)).Partial || !isAnchor(must(phone.Searcher(m).Search(ctx, anchor))) {
		t.Error("without any node, an answer is wrong or does not say that it is partial")
	}
	t.Logf("%d acknowledged writes, none lost; %d queries, none failed, %d partial; both nodes hold the same %d references", acknowledged, asked.Load(), partial.Load(), len(want))
}
