package manifest

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cairn/cairn/internal/curation/admin"
)

// MaxBytes is the size of the largest manifest: room for two million rows.
const MaxBytes = 256 << 20

// finder returns the photo that a path in a manifest means.
type finder func(written string) (string, error)

func (p *planner) readManifestFile(path string) {
	data, err := readBounded(path)
	if err != nil {
		p.problems = append(p.problems, fmt.Errorf("%s: %s", path, cause(err)))
		return
	}
	p.readManifest(path, data, func(written string) (string, error) { return p.listings.resolve(filepath.Dir(path), written) })
}

func readBounded(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	tooLarge := fmt.Errorf("it is over the limit of %d MiB; split it", MaxBytes>>20)
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if len(data) > MaxBytes {
		return nil, tooLarge
	}
	return data, err
}

func (p *planner) readManifest(path string, data []byte, find finder) {
	rows := 0
	s := &sheet{options: p.options}
	s.take = func(r *row, err error) {
		rows++
		if len(r.shape) > 1 || strings.Contains(r.text[fieldPosition], ",") && wkt.MatchString(r.text[fieldPosition]) {
			s.note("a landmark that is a line or an area is placed at its middle")
		}
		if id := r.text[fieldLandmark]; r.photos == nil && slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, squeeze(id)) {
			s.note(fmt.Sprintf("%s makes a landmark %q; remove the row if it is a total", r.place(), id))
		}
		if err == nil {
			err = p.addRow(r, find, filepath.Base(path)+" "+r.place())
		}
		if err != nil {
			p.problems = append(p.problems, fmt.Errorf("%s %s: %w", path, r.place(), err))
		}
	}
	err := s.read(data)
	switch at, ok := errors.AsType[lineError](err); {
	case ok:
		p.problems = append(p.problems, fmt.Errorf("%s line %d: %w", path, at.line, at.error))
	case err != nil:
		p.problems = append(p.problems, fmt.Errorf("%s: %w", path, err))
	case rows == 0:
		p.problems = append(p.problems, fmt.Errorf("%s: it has no rows below its header", path))
	case len(s.unknown()) > 0:
		s.note(fmt.Sprintf("ignoring %q; %s keeps such columns as metadata", s.unknown(), p.options.words().extraColumns))
	}
	for _, note := range s.notes {
		p.notef("%s: %s", path, note)
	}
	for _, c := range s.columns {
		p.Columns = append(p.Columns, c.mapping())
	}
}

func (p *planner) addRow(r *row, find finder, where string) error {
	d, err := r.details()
	if err != nil {
		return err
	}
	photos, err := findAll(r.photos, find)
	if err != nil {
		return err
	}
	region, reference, err := r.region(len(photos))
	if err != nil {
		return err
	}
	loose := d.ID == "" && len(photos) > 0 && !r.has[fieldLandmark]
	if region != nil && reference == 0 {
		if err := p.setRegion(d.ID, photos[0], region); err != nil {
			return err
		}
	}
	if loose {
		d.ID = stem(photos[0])
		p.loose, photos = append(p.loose, photos...), nil
		if d.Position == nil && d.Metadata == nil && d.Collection == "" && d.Tags == nil && r.values == nil {
			return nil
		}
	}
	if d, err = d.Clean(); err != nil {
		return err
	}
	l := p.landmark(d.ID)
	l.Photos, l.named = append(l.Photos, photos...), l.named || !loose
	if region != nil && reference != 0 {
		l.Edits = append(l.Edits, admin.RegionEdit{Reference: reference, Region: region})
	}
	return l.merge(d, r, where, p.options.words())
}

// findAll finds the photos in some cells. A cell that names no photo as a whole may list several.
func findAll(cells []string, find finder) (photos []string, err error) {
	for _, cell := range cells {
		parts := []string{cell}
		if _, err := find(cell); err != nil && !webAddress.MatchString(cell) {
			parts = splitPhotos(cell)
		}
		for _, part := range parts {
			photo, err := find(part)
			if err != nil {
				return nil, err
			}
			photos = append(photos, photo)
		}
	}
	return photos, nil
}

// splitPhotos cuts at the first kind of separator that a cell has, since a name is likelier to hold a comma than a bar.
func splitPhotos(cell string) (parts []string) {
	for _, separator := range []string{"\n", "|", ";", ","} {
		if !strings.Contains(cell, separator) {
			continue
		}
		for part := range strings.SplitSeq(cell, separator) {
			if part = trim(strings.TrimRight(trim(part), ",;")); part != "" {
				parts = append(parts, part)
			}
		}
		if len(parts) > 0 && (separator != "," || photoName.MatchString(parts[0])) {
			return parts
		}
		break
	}
	return []string{cell}
}

func (p *planner) setRegion(id, photo string, region *admin.Region) error {
	key := [2]string{norm.NFC.String(id), photo}
	if earlier := p.regions[key]; earlier != nil && !earlier.Equal(region) {
		return fmt.Errorf("photo %s has the region %s here, but %s on an earlier row; a landmark has each photo once", photo, region, earlier)
	}
	p.regions[key] = region
	return nil
}
