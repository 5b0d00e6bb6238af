package api

import (
	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/server/internal/store"
)

var sizeParameter = []parameter{{"size", "integer", "Reduce the long side to this many pixels, from 32 up. The result is in colour, if that was kept."}}

var referenceRoutes = []route{{
	pattern: "GET /api/v1/references", need: curator, summary: "List references, oldest first",
	query: paged(
		parameter{"landmark", "string", "Only those of this landmark."},
		parameter{"below", "integer", "Only those with a lower rating."}),
	gives: admin.Page[admin.Reference]{},
	handle: func(c *call) (any, error) {
		return c.read().References(admin.ReferenceQuery{Landmark: c.query.Get("landmark"), Below: c.integer("below"), Paging: c.paging()})
	},
}, {
	pattern: "POST /api/v1/references", need: curator, summary: "Add a photo to a landmark, which is made or updated; safe to repeat",
	takes: form{"landmark": admin.Details{}, "options": admin.AddOptions{}}, gives: admin.Added{},
	handle: func(c *call) (any, error) {
		var landmark admin.Details
		var options admin.AddOptions
		upload, err := c.readForm(form{"landmark": &landmark, "options": &options})
		if err != nil {
			return nil, err
		}
		return c.Catalogue.Add(c.ctx, c.pass.Grant, landmark, upload.name, upload.file, options)
	},
}, {
	pattern: "GET /api/v1/references/{id}", need: curator, summary: "Show a reference",
	gives:  admin.Reference{},
	handle: func(c *call) (any, error) { return c.read().Reference(c.number()) },
}, {
	pattern: "GET /api/v1/references/{id}/photo", need: curator, summary: "Get a reference's stored photo, or a thumbnail",
	query: sizeParameter, gives: media("image/jpeg"),
	handle: func(c *call) (any, error) { return c.reduce(c.read().Photo(c.number())) },
}, {
	pattern: "GET /api/v1/references/{id}/features", need: curator, summary: "Get the positions and sizes of a reference's features",
	gives:  admin.Features{},
	handle: func(c *call) (any, error) { return c.Catalogue.Features(c.ctx, c.pass.Grant, c.number()) },
}, {
	pattern: "PATCH /api/v1/references/{id}", need: curator, summary: "Rename a reference, move it to another landmark, or change its region",
	takes: admin.ReferenceEdit{}, gives: admin.Reference{},
	handle: withJSON(func(c *call, edit admin.ReferenceEdit) (any, error) {
		return c.Catalogue.EditReference(c.ctx, c.pass.Grant, c.number(), edit)
	}),
}, {
	pattern: "DELETE /api/v1/references/{id}", need: curator, summary: "Remove a reference",
	handle: func(c *call) (any, error) {
		return c.update(func(t *store.Tx) error { return t.RemoveReference(c.number()) })
	},
}, {
	pattern: "POST /api/v1/query", need: curator, summary: "Match a photo on the server, with outlines and matched points",
	takes: form{"query": admin.Query{}}, gives: admin.Answer{},
	handle: func(c *call) (any, error) {
		var query admin.Query
		upload, err := c.readForm(form{"query": &query})
		if err != nil {
			return nil, err
		}
		return c.Catalogue.Try(c.ctx, c.pass.Grant, query, upload.file)
	},
}, {
	pattern: "GET /api/v1/confusions", need: curator, summary: "List the landmarks that are confused with each other, or share a mark",
	query: paged(
		parameter{"kind", "string", "Only those of the kind lookalike or shared_mark."},
		parameter{"landmark", "string", "Only those with this landmark on either side."}),
	gives: admin.Page[admin.Confusion]{},
	handle: func(c *call) (any, error) {
		return c.read().Confusions(admin.ConfusionQuery{Kind: admin.ConfusionKind(c.query.Get("kind")), Landmark: c.query.Get("landmark"), Paging: c.paging()})
	},
}, {
	pattern: "POST /api/v1/confusions/examine", need: curator, summary: "Spend a few seconds on references that have yet to be compared with the rest",
	query:  []parameter{{"again", "boolean", "First mark them all as not yet compared."}},
	gives:  admin.Examined{},
	handle: func(c *call) (any, error) { return c.Catalogue.Examine(c.ctx, c.pass.Grant, c.flag("again")) },
}}

var submissionRoutes = []route{{
	pattern: "GET /api/v1/submissions", need: curator, summary: "List what phones submitted, oldest first",
	query: paged(parameter{"status", "string", "Only those that are pending, approved or rejected."}),
	gives: admin.Page[admin.Submission]{},
	handle: func(c *call) (any, error) {
		return c.read().Submissions(admin.SubmissionQuery{Status: admin.Status(c.query.Get("status")), Paging: c.paging()})
	},
}, {
	pattern: "GET /api/v1/submissions/{id}", need: curator, summary: "Show a submission",
	gives:  admin.Submission{},
	handle: func(c *call) (any, error) { return c.read().Submission(c.number()) },
}, {
	pattern: "GET /api/v1/submissions/{id}/photo", need: curator, summary: "Get a pending submission's photo, or a thumbnail",
	query: sizeParameter, gives: media("image/jpeg"),
	handle: func(c *call) (any, error) { return c.reduce(c.read().SubmissionPhoto(c.number())) },
}, {
	pattern: "GET /api/v1/submissions/{id}/matches", need: curator, summary: "Match a pending submission, and warn if it is not what it claims",
	gives:  admin.Review{},
	handle: func(c *call) (any, error) { return c.Catalogue.Review(c.ctx, c.pass.Grant, c.number()) },
}, {
	pattern: "POST /api/v1/submissions/{id}/approve", need: curator, summary: "Make a pending submission a reference",
	takes: admin.Approval{}, gives: admin.Added{},
	handle: withJSON(func(c *call, approval admin.Approval) (any, error) {
		return c.Catalogue.Approve(c.ctx, c.pass.Grant, c.number(), approval)
	}),
}, {
	pattern: "POST /api/v1/submissions/{id}/reject", need: curator, summary: "Turn a pending submission down, and delete its photo",
	gives: admin.Submission{},
	handle: func(c *call) (any, error) {
		return write(c, func(t *store.Tx) (admin.Submission, error) { return t.Review(c.number(), 0) })
	},
}}

// reduce returns a stored photo at the size that the call asks for.
func (c *call) reduce(file []byte, err error) (any, error) {
	size := c.integer("size")
	if err != nil || size == 0 {
		return jpegFile(file), err
	}
	thumbnail, err := photofile.Thumbnail(file, max(size, 32))
	return jpegFile(thumbnail), err
}
