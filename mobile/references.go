package mobile

import (
	"context"

	"github.com/cairn/cairn/mobile/internal/engine"
	"github.com/cairn/cairn/mobile/internal/own"
)

// The states of a submitted reference.
const (
	SubmissionPending   = "pending"
	SubmissionDelivered = "delivered"
	SubmissionRefused   = "refused"
)

// Reference is one that the app added on the device.
type Reference struct {
	// ID is above 0, and is never given to another.
	ID       int64
	Landmark *Landmark
	// Rating is from 0 to 100. Below 50 the photo is poor, and Reason is "blurred", "blank", "repetitive" or "indistinct".
	Rating int32
	Reason string
	// Submission is one of the Submission constants, or empty if it was never submitted.
	Submission string
	// Region is nil if the whole photo is the landmark.
	Region *PhotoRegion
}

func newReference(r own.Reference) *Reference {
	return &Reference{
		ID: int64(r.ID), Landmark: newLandmark(r.Landmark), Rating: int32(r.Rating.Score), Reason: r.Rating.Reason, Submission: string(r.State),
		Region: regionOf(r.Region),
	}
}

// References is a list of them, oldest first.
type References struct{ list []own.Reference }

// Len returns the number of references.
func (r *References) Len() int32 { return int32(len(r.list)) }

// Get returns a reference, or nil if there is none at that index.
func (r *References) Get(index int32) *Reference {
	if index < 0 || index >= r.Len() {
		return nil
	}
	return newReference(r.list[index])
}

// Photo is an image file. It is an object because returning bytes beside an error has crashed on iOS.
type Photo struct {
	// JPEG is the whole photo, grey and upright. It has the model's working size, or is large enough for its region to have that.
	JPEG []byte
}

// AddPhoto adds an image file as a reference of the landmark, on the device
// alone. It is durable when the call returns, and no sync touches it. The
// landmark's details replace those given before for its id; without a position
// it takes the photo's.
func (r *Recognizer) AddPhoto(landmark *Landmark, file []byte, cancel *Cancellation) (*Reference, error) {
	return r.AddPhotoRegion(landmark, file, nil, cancel)
}

// AddPixels is AddPhoto for raw pixels, given as to MatchPixels.
func (r *Recognizer) AddPixels(landmark *Landmark, pixels []byte, format string, width, height, stride, rotation int32, cancel *Cancellation) (*Reference, error) {
	return r.AddPixelsRegion(landmark, pixels, format, width, height, stride, rotation, nil, cancel)
}

// AddPhotoRegion is AddPhoto for a photo of which only a region is the landmark. Only
// that is described, and a match's outline is that region. Nil means the whole photo.
func (r *Recognizer) AddPhotoRegion(landmark *Landmark, file []byte, region *PhotoRegion, cancel *Cancellation) (*Reference, error) {
	return r.add(landmark, r.fileInput(file), region, cancel)
}

// AddPixelsRegion is AddPhotoRegion for raw pixels. The region is of the upright picture.
func (r *Recognizer) AddPixelsRegion(landmark *Landmark, pixels []byte, format string, width, height, stride, rotation int32, region *PhotoRegion, cancel *Cancellation) (*Reference, error) {
	return r.add(landmark, pixelInput(pixels, format, width, height, stride, rotation), region, cancel)
}

// AddLargePhoto is AddPixelsRegion for a photo that has all its rows.
func (r *Recognizer) AddLargePhoto(landmark *Landmark, large *LargePhoto, rotation int32, region *PhotoRegion, cancel *Cancellation) (*Reference, error) {
	return r.add(landmark, large.input(rotation), region, cancel)
}

func (r *Recognizer) add(landmark *Landmark, input engine.Input, region *PhotoRegion, cancel *Cancellation) (reference *Reference, err error) {
	err = r.do(cancel, func(ctx context.Context) error {
		corners, err := region.convert()
		if err != nil {
			return err
		}
		added, err := r.engine.Add(ctx, landmark.convert(), input, corners)
		if err == nil {
			reference = newReference(added)
		}
		return err
	})
	return reference, err
}

// RemoveReference removes one of the app's own. A submission of it still goes out.
func (r *Recognizer) RemoveReference(reference int64) error {
	return r.do(nil, func(context.Context) error { return r.engine.Remove(uint64(reference)) })
}

// OwnReferences lists the app's own references.
func (r *Recognizer) OwnReferences() (references *References, err error) {
	err = r.do(nil, func(context.Context) error {
		list, err := r.engine.References()
		if err == nil {
			references = &References{list}
		}
		return err
	})
	return references, err
}

// ReferencePhoto returns the stored photo of one of the app's own references.
func (r *Recognizer) ReferencePhoto(reference int64) (stored *Photo, err error) {
	err = r.do(nil, func(context.Context) error {
		file, err := r.engine.Photo(uint64(reference))
		if err == nil {
			stored = &Photo{file}
		}
		return err
	})
	return stored, err
}

// Submit offers one of the app's own references to the server's curators, with
// its photo and its landmark's details. It returns once the reference is in the
// outbox, which survives restarts and delivers it exactly once, in the
// background. Submitting it again does nothing, unless it was refused. The
// token needs the contributor role. A region is not sent: the curator marks one.
func (r *Recognizer) Submit(reference int64) error {
	return r.do(nil, func(context.Context) error { return r.engine.Submit(uint64(reference)) })
}
