package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
)

func newSubmissionCommand(std *stdio) *cobra.Command {
	return newGroup("submission", "Review the photos that phones have submitted",
		newSubmissionList(std), newSubmissionShow(std), newSubmissionPhoto(std), newSubmissionApprove(std), newSubmissionReject(std))
}

var submissionListing = listing[admin.Submission]{
	noun:     "submission",
	headings: []string{"ID", "STATUS", "LANDMARK", "COLLECTION", "RATING", "SENT", "TOKEN", "NAME"},
	row: func(s admin.Submission) []any {
		l := s.Landmark
		return []any{s.ID, s.Status, l.ID, l.Collection, ratingText(s.Rating, s.Reason), localTime(s.Created), orDash(s.Token), l.Name}
	},
}

func newSubmissionList(std *stdio) *cobra.Command {
	var limit uint
	statuses := []string{"pending", "approved", "rejected", "all"}
	cmd := &cobra.Command{Use: "list", Aliases: []string{"ls"}, Short: "List the submissions that await review, oldest first", Args: cobra.NoArgs}
	status := cmd.Flags().String("status", "pending", "list those with this `STATUS`: pending, approved, rejected or all")
	registerLimit(cmd, &limit)
	_ = cmd.RegisterFlagCompletionFunc("status", cobra.FixedCompletions(statuses, cobra.ShellCompDirectiveNoFileComp))
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if !slices.Contains(statuses, *status) {
			return fmt.Errorf("--status %q is not pending, approved, rejected or all", *status)
		}
		return nil
	}
	return asAdmin(std, cmd, adminTraits{}, func(a *adminRun, _ []string) error {
		list, query := submissionListing, admin.SubmissionQuery{}
		if *status != "all" {
			list.noun, query.Status = *status+" submission", admin.Status(*status)
		}
		return list.printPages(a, limit, func(paging admin.Paging) (admin.Page[admin.Submission], error) {
			query.Paging = paging
			return a.client.Submissions(a.ctx, query)
		})
	})
}

func newSubmissionShow(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "show ID", Short: "Show what a phone proposed, and what its photo matches", Args: cobra.ExactArgs(1)}
	return asAdmin(std, cmd, adminTraits{complete: suggestPending}, func(a *adminRun, args []string) error {
		s, err := byNumber("submission", a.client.Submission)(a.ctx, args[0])
		if err != nil {
			return err
		}
		t := newTable()
		t.add("Id", s.ID)
		t.add("Status", s.Status)
		if s.Reference != 0 {
			t.add("Reference", s.Reference)
		}
		t.add("Landmark", s.Landmark.ID)
		addDetails(t, s.Landmark)
		t.add("Rating", ratingText(s.Rating, s.Reason))
		t.add("Sent", localTime(s.Created))
		t.add("Token", orDash(s.Token))
		shown := struct {
			admin.Submission
			Review *admin.Review `json:"review,omitempty"`
		}{Submission: s}
		if shown.Review, err = a.review(s); err != nil {
			return err
		}
		addMatches(t, shown.Review)
		return a.show(shown, t)
	})
}

// review returns what a submission matches, and warns if that is not what it claims.
// It is nil for one that has been decided, and from a server that cannot say.
func (a *adminRun) review(s admin.Submission) (*admin.Review, error) {
	if s.Status != admin.Pending {
		return nil, nil
	}
	review, err := a.client.Review(a.ctx, s.ID)
	if admin.CodeOf(err) == admin.NotFound {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if review.Warning != "" {
		a.notef("warning: submission %d: %s", s.ID, review.Warning)
	}
	review.Preview = []byte{} // `submission photo` saves it
	return &review, nil
}

func addMatches(t *table, review *admin.Review) {
	if review == nil {
		return
	}
	if !review.Recognized {
		t.add("Matches", "no landmark")
	}
	for _, m := range review.Matches {
		if m.Recognized {
			t.add("Matches", fmt.Sprintf("%s (%s), score %.2f", m.Landmark, m.Name, m.Score))
		}
	}
}

// pendingSubmission looks up a submission that must await review.
func (a *adminRun) pendingSubmission(ctx context.Context, arg string) (admin.Submission, error) {
	s, err := byNumber("submission", a.client.Submission)(ctx, arg)
	if err == nil && s.Status != admin.Pending {
		err = fmt.Errorf("submission %d has already been %s", s.ID, s.Status)
	}
	return s, err
}

func newSubmissionPhoto(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "photo ID --out FILE", Short: "Save a pending submission's photo, a grey JPEG", Args: cobra.ExactArgs(1)}
	out := registerOut(cmd)
	return asAdmin(std, cmd, adminTraits{confirms: true, complete: suggestPending}, func(a *adminRun, args []string) error {
		s, err := a.pendingSubmission(a.ctx, args[0])
		if err != nil {
			return err
		}
		return a.save(*out, func(w io.Writer) error {
			jpeg, err := a.client.SubmissionPhoto(a.ctx, s.ID, 0)
			if err == nil {
				_, err = w.Write(jpeg)
			}
			return err
		})
	})
}

func newSubmissionApprove(std *stdio) *cobra.Command {
	var landmark *string
	cmd := &cobra.Command{
		Use:     "approve ID…",
		Aliases: []string{"accept"},
		Short:   "Make submissions references",
		Long: `Make submissions references. A new landmark takes the details that the phone
proposed, and one that exists keeps its own. Flags overrule both.`,
		Example: "  cairn submission approve 12 13 --db city.db\n  cairn submission approve 14 --db city.db --landmark opera",
		Args:    cobra.MinimumNArgs(1),
	}
	registerOptional(cmd, &landmark, "landmark", "add it to the landmark with this `ID`, not the one proposed")
	var region *admin.Region
	registerRegion(cmd, &region, "describe only this `REGION` of the photo: X,Y,WIDTH,HEIGHT, or a polygon")
	details := registerDetails(cmd)
	return asAdmin(std, cmd, adminTraits{complete: suggestPending}, func(a *adminRun, args []string) error {
		submissions, err := fetchAll(a, args, a.pendingSubmission)
		if err != nil {
			return err
		}
		for _, s := range submissions {
			approval, err := a.approval(s.Landmark, landmark, details)
			if err != nil {
				return err
			}
			approval.Region = region
			added, err := a.client.Approve(a.ctx, s.ID, approval)
			if err != nil {
				return fmt.Errorf("submission %d: %w", s.ID, err)
			}
			if err := a.reportApproved(s.ID, added); err != nil {
				return err
			}
		}
		return nil
	})
}

func (a *adminRun) reportApproved(id uint64, added admin.Added) error {
	r := added.Reference
	for _, other := range added.Resembles {
		a.notef("warning: submission %d also matches landmark %q (score %.2f)", id, other.Landmark, other.Score)
	}
	for _, other := range added.SharedMarks {
		a.notef("warning: submission %d shares a mark with landmark %q; a region can leave it out", id, other.Landmark)
	}
	if added.Duplicate {
		return a.report(added, "Approved submission %d; landmark %q already had it, as reference %d.", id, r.Landmark, r.ID)
	}
	return a.report(added, "Approved submission %d as reference %d of landmark %q.", id, r.ID, r.Landmark)
}

// approval applies the curator's flags to the landmark that will get the photo.
func (a *adminRun) approval(proposed admin.Details, id *string, flags *detailsFlags) (admin.Approval, error) {
	if id == nil && !flags.given() {
		return admin.Approval{}, nil
	}
	if id != nil {
		proposed.ID = *id
	}
	existing, err := a.client.Landmark(a.ctx, proposed.ID)
	if admin.CodeOf(err) == admin.NotFound {
		existing.Details, err = proposed, nil
	}
	return admin.Approval{Landmark: new(flags.over(existing.Details))}, err
}

func newSubmissionReject(std *stdio) *cobra.Command {
	cmd := &cobra.Command{Use: "reject ID…", Short: "Turn submissions down and delete their photos", Args: cobra.MinimumNArgs(1)}
	return asAdmin(std, cmd, adminTraits{confirms: true, complete: suggestPending}, func(a *adminRun, args []string) error {
		submissions, err := fetchAll(a, args, a.pendingSubmission)
		if err != nil {
			return err
		}
		if err := a.confirm("Reject %s and delete %s?", plural(len(submissions), "submission"), plural(len(submissions), "photo")); err != nil {
			return err
		}
		for _, s := range submissions {
			if s, err = a.client.Reject(a.ctx, s.ID); err != nil {
				return err
			}
			if err := a.report(s, "Rejected submission %d.", s.ID); err != nil {
				return err
			}
		}
		return nil
	})
}
