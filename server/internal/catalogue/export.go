package catalogue

import (
	"archive/zip"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/server/internal/store"
)

// An export is a zip file:
//
//	export.json         exportHeader
//	catalogue.model     the live model
//	landmarks.jsonl     admin.Details, one a line
//	references/ID.json  exportedReference
//	references/ID.jpg   its stored photo
//
// Version 2 added each reference's original size and region. No name in it comes from a
// user, so it is safe to unpack.
const (
	exportVersion = admin.ExportVersion
	headerEntry   = "export.json"
	modelEntry    = "catalogue.model"
	landmarkEntry = "landmarks.jsonl"
	referenceDir  = "references/"
)

type exportHeader struct {
	Version     int                `json:"version"`
	Model       admin.Model        `json:"model"`
	Collections []admin.Collection `json:"collections"`
}

// exportedReference carries the description, which was made from the original
// file. One made from the stored photo would differ a little.
type exportedReference struct {
	admin.Reference
	Digest    []byte `json:"digest"`
	Code      []byte `json:"code"`
	Signature []byte `json:"signature"`
	Sketch    []byte `json:"sketch"`
}

// Export writes one state of the catalogue, without tokens and submissions.
func (c *Catalogue) Export(ctx context.Context, w io.Writer) error {
	archive := exporter{zip.NewWriter(w), time.Now()}
	err := c.store.ViewWithPhotos(ctx, func(r *store.Reader) error {
		state, err := r.State()
		if err != nil {
			return err
		}
		if err := archive.header(r, state.Model); err != nil {
			return err
		}
		if err := archive.landmarks(r); err != nil {
			return err
		}
		return r.EachStored(state.Model, archive.reference)
	})
	if err != nil {
		return err
	}
	return archive.Close()
}

type exporter struct {
	*zip.Writer
	now time.Time
}

func (e exporter) header(r *store.Reader, model int64) (err error) {
	header := exportHeader{Version: exportVersion}
	if header.Model, err = r.ModelName(model); err != nil {
		return err
	}
	if header.Collections, err = r.Collections(); err != nil {
		return err
	}
	file, err := r.ModelFile(header.Model.ID)
	if err != nil {
		return err
	}
	encoder, err := e.jsonEntry(headerEntry)
	if err == nil {
		err = encoder.Encode(header)
	}
	if err != nil {
		return err
	}
	return e.fileEntry(modelEntry, file)
}

func (e exporter) landmarks(r *store.Reader) error {
	encoder, err := e.jsonEntry(landmarkEntry)
	if err != nil {
		return err
	}
	fetch := func(p admin.Paging) (admin.Page[admin.Landmark], error) {
		return r.Landmarks(admin.LandmarkQuery{Paging: p})
	}
	return admin.Each(fetch, func(l admin.Landmark) error { return encoder.Encode(l.Details) })
}

func (e exporter) reference(s store.Stored) error {
	if err := s.Lost(); err != nil {
		return err
	}
	name, d := fmt.Sprint(referenceDir, s.ID), s.Description
	encoder, err := e.jsonEntry(name + ".json")
	if err == nil {
		err = encoder.Encode(exportedReference{s.Reference, s.Digest, d.Code, d.Signature, d.Sketch})
	}
	if err != nil {
		return err
	}
	return e.fileEntry(name+".jpg", s.Photo)
}

func (e exporter) jsonEntry(name string) (*json.Encoder, error) {
	w, err := e.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: e.now})
	return admin.NewEncoder(w), err
}

func (e exporter) fileEntry(name string, data []byte) error {
	w, err := e.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store, Modified: e.now})
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}
