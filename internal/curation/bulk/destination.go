package bulk

import (
	"bytes"
	"context"
	"fmt"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/curation/manifest"
	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/sdk/photo"
)

// Destination is where a plan goes.
type Destination interface {
	AddPhoto(ctx context.Context, l *manifest.Landmark, path string) (admin.Added, error)
	// PutLandmark makes or updates a landmark that comes without photos, and carries out any landmark's Edits.
	PutLandmark(ctx context.Context, l *manifest.Landmark) error
}

const (
	// A file over largeUpload, or over a server's own limit, is sent as a JPEG of reducedSide pixels.
	largeUpload = 16 << 20
	reducedSide = 2048
)

// Upload returns the destination that adds to a catalogue.
func Upload(client *adminclient.Client) Destination { return upload{client} }

type upload struct{ client *adminclient.Client }

func optionsFor(l *manifest.Landmark, path string) admin.AddOptions {
	return admin.AddOptions{Region: l.Regions[path], MustMatch: l.Joins}
}

func (u upload) AddPhoto(ctx context.Context, l *manifest.Landmark, path string) (added admin.Added, err error) {
	options := optionsFor(l, path)
	unusable := photofile.With(path, func(file []byte) error {
		if len(file) <= largeUpload {
			if added, err = u.send(ctx, l.Details, path, file, options); admin.CodeOf(err) != admin.TooLarge {
				return nil
			}
		}
		p, unusable := photofile.Decode(file, reducedSide)
		if unusable == nil {
			options.Original = admin.Size{Width: p.Width, Height: p.Height}
			added, err = u.send(ctx, l.Details, path, photofile.WithColour(photo.Marshal(p), file), options)
			added.Note = p.Note
		}
		return unusable
	})
	if unusable != nil {
		return added, admin.Errorf(admin.BadPhoto, "%v", unusable)
	}
	return added, err
}

func (u upload) send(ctx context.Context, d admin.Details, path string, file []byte, options admin.AddOptions) (admin.Added, error) {
	added, err := u.client.AddReferenceWith(ctx, d, nameOf(path), bytes.NewReader(file), options)
	olderServer := adminclient.RefusesOptions(err)
	switch {
	case olderServer && options.Region != nil:
		err = admin.Errorf(admin.Invalid, "the server is of a release without regions; upgrade it, or leave the region out")
	case olderServer && options.MustMatch: // it cannot check
		options.MustMatch = false
		return u.send(ctx, d, path, file, options)
	case options.MustMatch && admin.CodeOf(err) == admin.Conflict:
		err = errStranger(d.ID)
	}
	return added, err
}

// errStranger refuses a loose photo whose name happens to be another landmark's id.
func errStranger(id string) error {
	return admin.Errorf(admin.Conflict, "its name is the id of landmark %q, which it does not match; "+
		"name the landmark that it shows with --landmark ID, which may be that one", id)
}

func (u upload) PutLandmark(ctx context.Context, l *manifest.Landmark) error {
	if len(l.Photos) == 0 && !l.Unchanged {
		if err := u.putDetails(ctx, l.Details); err != nil {
			return err
		}
	}
	return u.putRegions(ctx, l.Edits)
}

func (u upload) putDetails(ctx context.Context, d admin.Details) error {
	_, taken := u.client.CreateLandmark(ctx, d)
	if admin.CodeOf(taken) != admin.Conflict {
		return taken
	}
	edit := admin.LandmarkEdit{Position: d.Position, Metadata: d.Metadata}
	if d.Name != "" {
		edit.Name = &d.Name
	}
	if d.Collection != "" {
		edit.Collection = &d.Collection
	}
	if d.Tags != nil {
		edit.Tags = &d.Tags
	}
	_, err := u.client.EditLandmark(ctx, d.ID, edit)
	if admin.CodeOf(err) == admin.NotFound { // it is in a collection that the token cannot see
		return taken
	}
	return err
}

// putRegions gives references the regions that an exported sheet has for them.
func (u upload) putRegions(ctx context.Context, edits []admin.RegionEdit) error {
	for _, edit := range edits {
		if _, err := u.client.EditReference(ctx, edit.Reference, admin.ReferenceEdit{Region: edit.Region}); err != nil {
			return fmt.Errorf("the region of reference %d: %w", edit.Reference, err)
		}
	}
	return nil
}
