package compare

import (
	"cmp"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/models/eval"
)

// Photos is what recipes are trained and measured on.
type Photos struct {
	TrainingFolder string
	// Training is paths within TrainingFolder.
	Training    []string
	Sets        []Set
	Distractors []string
}

// Set is an evaluation set, named after its folder.
type Set struct {
	Name string
	*eval.Set
}

// Metric names what the set's scores are.
func (s Set) Metric() string {
	if s.recognition() {
		return "top-1 %"
	}
	return "mAP"
}

func (s Set) recognition() bool { return s.Protocol == "recognition" }

// benchmarks are the sets known by their folder's name, in the report's order.
var benchmarks = []struct {
	prefix string
	read   func(dir string) (*eval.Set, error)
}{{"oxford", eval.Oxford}, {"paris", eval.Oxford}, {"holidays", eval.Holidays}}

// FindPhotos reads the sets among the subfolders of dir: the benchmarks, then any
// with the folders references and queries. Training is dir/train if left empty.
func FindPhotos(dir, training string, distractors []string) (*Photos, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	p := &Photos{TrainingFolder: cmp.Or(training, filepath.Join(dir, "train")), Distractors: distractors}
	if p.Sets, err = findSets(dir); err != nil {
		return nil, err
	}
	if len(p.Sets) == 0 {
		return nil, fmt.Errorf("%s holds no evaluation set: a folder named oxford, paris or holidays, or one with the folders references and queries", dir)
	}
	if p.Training, err = eval.Photos(p.TrainingFolder); err != nil {
		return nil, fmt.Errorf("the training photos: %w", err)
	}
	for i, path := range p.Training {
		if p.Training[i], err = filepath.Rel(p.TrainingFolder, path); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func findSets(dir string) ([]Set, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	byKind := make([][]Set, len(benchmarks)+1)
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if kind, read := readerOf(path); read != nil {
			set, err := read(path)
			if err != nil {
				return nil, err
			}
			byKind[kind] = append(byKind[kind], Set{entry.Name(), set})
		}
	}
	return slices.Concat(byKind...), nil
}

// readerOf returns a folder's place in the order of sets, and its reader: nil if it is no set.
func readerOf(path string) (int, func(dir string) (*eval.Set, error)) {
	if photofile.IsFolder(filepath.Join(path, "references")) && photofile.IsFolder(filepath.Join(path, "queries")) {
		return len(benchmarks), eval.Recognition
	}
	for i, b := range benchmarks {
		if strings.HasPrefix(strings.ToLower(filepath.Base(path)), b.prefix) && photofile.IsFolder(path) {
			return i, b.read
		}
	}
	return 0, nil
}

func (p *Photos) trainingPath(name string) string { return filepath.Join(p.TrainingFolder, name) }

// stamps returns digests that change with any training photo, and with any other photo or label.
func (p *Photos) stamps() (training, sets string) {
	var facts []string
	for _, name := range p.Training {
		facts = append(facts, name, fileStamp(p.trainingPath(name)))
	}
	training, facts = digest(facts...), nil
	shots := wholePhotos(p.Distractors)
	for _, set := range p.Sets {
		facts, shots = append(facts, fmt.Sprint(set.Name, *set.Set)), append(shots, set.shots()...)
	}
	for _, s := range shots {
		facts = append(facts, s.path, fileStamp(s.path))
	}
	return training, digest(facts...)
}

func fileStamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}

// decodedBudget bounds the bytes of the photos kept in memory.
const decodedBudget = 1<<31 - 1

// decoded keeps photos in memory, since decoding costs as much as the rest of a
// recipe whose features are cached. It holds those of the last size asked for.
type decoded struct {
	mu          sync.Mutex
	side, bytes int
	images      map[string]*image.Gray
}

func (d *decoded) load(path string, side int) (*image.Gray, error) {
	d.mu.Lock()
	if d.images == nil || d.side != side {
		d.side, d.bytes, d.images = side, 0, map[string]*image.Gray{}
	}
	img := d.images[path]
	d.mu.Unlock()
	if img != nil {
		return img, nil
	}
	p, err := photofile.Read(path, side)
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.side == side && len(p.Luma.Pix) < decodedBudget-d.bytes {
		d.images[path] = p.Luma
		d.bytes += len(p.Luma.Pix)
	}
	return p.Luma, nil
}
