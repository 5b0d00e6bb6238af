package opensearch

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/match/features"
	"github.com/cairn/cairn/server/internal/store"
)

// A catalogue has these in the engine, where BASE is the name in the URL and the catalogue's id:
//
//	BASE-state       an index of the document "state", and of each generation's vocabulary
//	BASE-gRANDOM     an alias, which is a generation's name
//	BASE-gRANDOM-1   its index
//
// Writes go through the alias and require one, so a late write cannot bring a deleted index back.

// stateFormat changes with the meaning of what the engine holds.
const stateFormat = 1

// generation is one index, under one model and vocabulary.
type generation struct {
	Name  string
	Model string
	// LearnedFrom is the catalogue's size when the vocabulary was made.
	LearnedFrom int
	// Made is whether the vocabulary and the index exist yet.
	Made bool
	// Applied is the last change that it holds, and Read the state of the catalogue that that was read in.
	Applied int64
	Read    store.Mark
}

// state is what the servers agree on. The engine refuses to save one that is out of date.
type state struct {
	Format int
	// Searches use Live. Next is being filled beside it, to take its place. Either may be nil.
	Live, Next *generation
	// Rebuild asks for a Next.
	Rebuild bool
	// Until Expires, other servers leave the writing to Holder.
	Holder  string
	Expires time.Time

	base string
	// version is the query that makes a write conditional.
	version string
}

// unsaved is the version of a state that the engine lacks.
const unsaved = "op_type=create"

type stateAnswer struct {
	SeqNo       int64 `json:"_seq_no"`
	PrimaryTerm int64 `json:"_primary_term"`
	Source      state `json:"_source"`
}

func (a *stateAnswer) version() string {
	return fmt.Sprintf("if_seq_no=%d&if_primary_term=%d", a.SeqNo, a.PrimaryTerm)
}

func (s *state) path(document string) string { return "/" + s.base + "-state/_doc/" + document }

func (s *state) generations() []*generation {
	return slices.DeleteFunc([]*generation{s.Live, s.Next}, func(g *generation) bool { return g == nil })
}

func (x *Index) load(ctx context.Context, catalogueID string) (*state, error) {
	s := &state{Format: stateFormat, base: x.name + "-" + catalogueID, version: unsaved}
	var answer stateAnswer
	err := x.client.call(ctx, http.MethodGet, s.path("state"), nil, &answer)
	if hasStatus(err, http.StatusNotFound) {
		return s, nil
	}
	if err != nil {
		return nil, err
	}
	if answer.Source.Format != stateFormat {
		return nil, errors.New("the index was written by another version of Cairn; give this one another name in the URL, such as ?name=cairn2")
	}
	answer.Source.base, answer.Source.version = s.base, answer.version()
	return &answer.Source, nil
}

// errOvertaken means that another server has saved the state since it was loaded.
var errOvertaken = errors.New("another server is writing the index")

func (x *Index) save(ctx context.Context, s *state) error {
	if s.version == unsaved {
		settings := object{"number_of_shards": 1, "number_of_replicas": x.replicas}
		if err := x.create(ctx, s.base+"-state", object{"settings": settings, "mappings": object{"enabled": false}}); err != nil {
			return err
		}
	}
	var answer stateAnswer
	err := x.client.call(ctx, http.MethodPut, s.path("state")+"?"+s.version, s, &answer)
	if hasStatus(err, http.StatusConflict) {
		return errOvertaken
	}
	if err == nil {
		s.version = answer.version()
	}
	return err
}

// leaseFor is how long the index stands still after its writer is killed.
const leaseFor = 10 * time.Second

// claim saves the state with this server as its writer.
func (x *Index) claim(ctx context.Context, s *state) error {
	s.Holder, s.Expires = x.self, time.Now().Add(leaseFor)
	return x.save(ctx, s)
}

// create succeeds also if the index exists.
func (x *Index) create(ctx context.Context, index string, definition object) error {
	err := x.client.call(ctx, http.MethodPut, "/"+index, definition, nil)
	if r, ok := errors.AsType[*refusal](err); ok && r.Cause.Type == "resource_already_exists_exception" {
		return nil
	}
	return err
}

type vocabularyDocument struct{ File []byte }

// vocabulary returns nil for a generation that has lost its vocabulary or its index.
func (x *Index) vocabulary(ctx context.Context, s *state, g *generation) (*features.Vocabulary, error) {
	var answer struct {
		Source vocabularyDocument `json:"_source"`
	}
	err := x.client.call(ctx, http.MethodHead, "/"+g.Name+"?local=true", nil, nil)
	if hasStatus(err, http.StatusNotFound) { // a node that is behind must not cost a rebuild, so the cluster's manager has the last word
		err = x.client.call(ctx, http.MethodHead, "/"+g.Name, nil, nil)
	}
	if err == nil && x.vocabularies[g.Name] == nil {
		if err = x.client.call(ctx, http.MethodGet, s.path(g.Name), nil, &answer); err == nil {
			x.vocabularies[g.Name], _ = features.ParseVocabulary(answer.Source.File) // a damaged one is as good as lost
		}
	}
	if hasStatus(err, http.StatusNotFound) {
		return nil, nil
	}
	return x.vocabularies[g.Name], err
}

// sweep deletes the generations that the state no longer names. One is named before it
// is made, so listing first and loading second never takes a new one for an old.
func (x *Index) sweep(ctx context.Context, catalogueID string) error {
	var indexes map[string]any
	if err := x.client.call(ctx, http.MethodGet, "/"+x.name+"-"+catalogueID+"-g*/_alias", nil, &indexes); err != nil {
		return err
	}
	s, err := x.load(ctx, catalogueID)
	if err != nil || s.version == unsaved { // without a state, nothing shows that an index is old
		return err
	}
	for index := range indexes {
		name, ours := strings.CutSuffix(index, indexEnding)
		if !ours || !strings.HasPrefix(name, s.base+"-g") || slices.ContainsFunc(s.generations(), func(g *generation) bool { return g.Name == name }) {
			continue
		}
		for _, path := range []string{s.path(name), "/" + index} {
			if err := x.client.call(ctx, http.MethodDelete, path, nil, nil); err != nil && !hasStatus(err, http.StatusNotFound) {
				return err
			}
		}
	}
	return nil
}

const indexEnding = "-1"

// Rebuild asks whichever server is writing for a new index. The present one serves until that is whole.
func (x *Index) Rebuild(ctx context.Context) error {
	catalogue, err := x.store.Read(ctx).State()
	if err != nil {
		return err
	}
	for {
		s, err := x.load(ctx, catalogue.ID)
		if err == nil {
			s.Rebuild = true
			err = x.save(ctx, s)
		}
		if err == nil {
			return nil
		}
		if !errors.Is(err, errOvertaken) {
			return admin.Errorf(admin.Unavailable, "the index cannot be reached: %v", err)
		}
	}
}
