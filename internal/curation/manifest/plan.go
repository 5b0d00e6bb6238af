package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cairn/cairn/internal/curation/admin"
)

// Options change how paths are read.
type Options struct {
	// Landmark takes every photo that no manifest lists, in place of ids from names.
	Landmark string
	// Collection is for landmarks that name none. Tags are given to all.
	Collection string
	Tags       []string
	// Encoding names the manifests' code page. Empty means to work it out.
	Encoding string
	// Columns overrule what headings mean. ExtraColumns keeps those that mean nothing as metadata.
	Columns      []admin.Column
	ExtraColumns bool
	// Sheet names the worksheet of a workbook. Empty means the first with a header.
	Sheet string
	// Region is for the photos to which no manifest gives one.
	Region *admin.Region

	console bool // messages are for the console's users
}

// Plan is what a set of paths holds.
type Plan struct {
	// Landmarks are in the order first met.
	Landmarks []*Landmark
	// Skipped are photos that cannot be added. Ignored are files that are not photos.
	Skipped, Ignored []Omission
	// Notes are choices that the user should know were made.
	Notes []string
	// Columns are the manifests' headings, as they were understood. An unknown one has no Field.
	Columns []admin.Column
}

// Landmark is a landmark and the paths of its photos, of which it may have none.
type Landmark struct {
	admin.Details
	Photos []string
	// Regions holds those of the photos that have one. Edits are for references that the catalogue has.
	Regions map[string]*admin.Region
	Edits   []admin.RegionEdit
	// AddsMetadata is set if Metadata came as named values, which leave a landmark's others alone.
	AddsMetadata bool
	// Loose is set if the id is only the stem of its photo's name.
	Loose bool
	// CollectionByDefault and TagsByDefault are set if those come from Options alone.
	CollectionByDefault, TagsByDefault bool
	// Joins and Unchanged are set by comparing with a catalogue: a Loose photo's landmark has
	// references there; the landmark is there, with these details.
	Joins, Unchanged bool

	folder string            // that gave the id, if one did
	named  bool              // a manifest gave the id
	given  map[string]origin // by detail
	values []Member          // that are to go into Metadata
}

// Omission is a file that is left out.
type Omission struct{ Path, Reason string }

// Photos counts the photos to add.
func (p *Plan) Photos() (n int) {
	for _, l := range p.Landmarks {
		n += len(l.Photos)
	}
	return n
}

// maxProblems is how many of the manifests' mistakes one error lists.
const maxProblems = 20

// planner builds a Plan.
type planner struct {
	Plan
	options  Options
	byID     map[string]*Landmark
	loose    []string // photos that are to be landmarks of their own
	problems []error
	listings listings
	regions  map[[2]string]*admin.Region // by landmark, which is empty for a loose photo, and photo
}

func newPlanner(o Options) *planner {
	return &planner{options: o, byID: map[string]*Landmark{}, listings: listings{}, regions: map[[2]string]*admin.Region{}}
}

// Gather reads the paths. Its error lists what is wrong with the manifests, by file and line.
func Gather(paths []string, o Options) (*Plan, error) {
	p := newPlanner(o)
	for _, path := range paths {
		p.readPath(path)
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	return &p.Plan, nil
}

// finish completes the plan once every path is read, and returns its problems.
func (p *planner) finish() error {
	p.placeLoose()
	for _, l := range p.Landmarks {
		if err := p.complete(l); err != nil {
			p.problems = append(p.problems, err)
		}
	}
	p.checkMappings()
	p.noteAlike("tags", func(l *Landmark) []string { return l.Tags })
	p.noteAlike("collections", func(l *Landmark) []string { return []string{l.Collection} })
	p.noteCameraNames()
	if more := len(p.problems) - maxProblems; more > 0 {
		p.problems = append(p.problems[:maxProblems], fmt.Errorf("and %d more", more))
	}
	return errors.Join(p.problems...)
}

// complete gives a landmark its named values, its regions, and what the options say of all.
func (p *planner) complete(l *Landmark) (err error) {
	o := p.options
	l.CollectionByDefault, l.TagsByDefault = l.Collection == "" && o.Collection != "", len(l.Tags) == 0 && len(o.Tags) > 0
	l.Collection, l.Tags = cmp.Or(l.Collection, o.Collection), append(l.Tags, o.Tags...)
	if l.values != nil {
		var ok bool
		if l.Metadata, ok = Overlay(l.Metadata, l.values); !ok {
			return fmt.Errorf("landmark %q: its metadata is not a JSON object, so the column %q cannot go into it", l.ID, l.values[0].Key)
		}
	}
	for _, photo := range l.Photos {
		region := cmp.Or(p.regions[[2]string{l.ID, photo}], p.regions[[2]string{"", photo}], o.Region)
		if region != nil && l.Regions == nil {
			l.Regions = map[string]*admin.Region{}
		}
		if region != nil {
			l.Regions[photo] = region
		}
	}
	l.Details, err = l.Clean()
	return err
}

// checkMappings catches a heading that was mistyped in the options.
func (p *planner) checkMappings() {
	for _, m := range p.options.Columns {
		if _, err := columnOf(m); err != nil {
			p.problems = append(p.problems, err)
		} else if !slices.ContainsFunc(p.Columns, func(c admin.Column) bool { return covers(m, c.Heading) }) {
			p.problems = append(p.problems, fmt.Errorf("no manifest has the heading %q", m.Heading))
		}
	}
}

func (p *planner) readPath(path string) {
	info, err := os.Stat(path)
	switch kind := kindOf(path); {
	case err != nil && kind == kindManifest:
		p.problems = append(p.problems, fmt.Errorf("%s: %s", path, cause(err)))
	case err != nil:
		p.Skipped = append(p.Skipped, Omission{path, cause(err)})
	case info.IsDir() && isExport(path):
		p.problems = append(p.problems, fmt.Errorf("%s is an unpacked export; give its zip file to cairn import", path))
	case info.IsDir():
		p.readFolder(path)
	case kind == kindManifest:
		p.readManifestFile(path)
	case kind == kindWorkbook:
		p.problems = append(p.problems, fmt.Errorf("%s: %w", path, errOtherWorkbook))
	case strings.EqualFold(filepath.Ext(path), ".zip"):
		p.problems = append(p.problems, fmt.Errorf("%s: %s", path, adviceOn(path)))
	case adviceOn(path) != "" && !isImage(path):
		p.Skipped = append(p.Skipped, Omission{path, adviceOn(path)})
	default:
		p.loose = append(p.loose, path)
	}
}

// isExport recognises a folder that would otherwise become one landmark called "references".
func isExport(folder string) bool {
	_, header := os.Stat(filepath.Join(folder, "export.json"))
	_, landmarks := os.Stat(filepath.Join(folder, "landmarks.jsonl"))
	return header == nil && landmarks == nil
}

// noteAlike warns of names that a curator takes for one, but a filter does not.
func (p *planner) noteAlike(what string, namesOf func(*Landmark) []string) {
	first, noted := map[string]string{}, map[string]bool{}
	for _, l := range p.Landmarks {
		for _, name := range namesOf(l) {
			key := Likeness(name)
			if first[key] = cmp.Or(first[key], name); first[key] != name && name != "" && !noted[name] {
				noted[name] = true
				p.notef("%q and %q are two different %s, which differ only by case or spelling", first[key], name, what)
			}
		}
	}
}

// Likeness is the same for names that a curator takes for one.
func Likeness(name string) string {
	return strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".")
}

// cameraName matches the stem of a file that nobody named.
var cameraName = regexp.MustCompile(`^(?i)(\d{1,2}|(img|dsc[nf]?|pxl|image|photo)[-_ ]?[\d_]+)$`)

// noteCameraNames warns of one landmark's folder given in place of the folder above it.
func (p *planner) noteCameraNames() {
	unnamed := slices.DeleteFunc(slices.Clone(p.Landmarks), func(l *Landmark) bool { return !l.Loose || !cameraName.MatchString(l.ID) })
	if len(unnamed) > 1 && !p.options.console {
		p.notef("each loose photo is a landmark of its own, such as %q and %q; if they show one landmark, name it with --landmark", unnamed[0].ID, unnamed[1].ID)
	}
}

// cause returns a file error without its operation and path.
func cause(err error) string {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err.Error()
	}
	return err.Error()
}

func (p *planner) notef(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// landmark returns the landmark with a clean id, which it makes on first use.
func (p *planner) landmark(id string) *Landmark {
	if p.byID[id] == nil {
		p.byID[id] = &Landmark{Details: admin.Details{ID: id}}
		p.Landmarks = append(p.Landmarks, p.byID[id])
	}
	return p.byID[id]
}
