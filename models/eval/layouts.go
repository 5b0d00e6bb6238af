package eval

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/cairn/cairn/internal/curation/photofile"
)

const querySuffix = "_query.txt"

// Oxford reads the Oxford or the Paris buildings as they are distributed: the
// photos and the ground-truth files, unpacked anywhere below dir. A query is
// cropped to its box; good and ok photos count, and junk is ignored.
func Oxford(dir string) (*Set, error) {
	set, paths, err := photosAsLandmarks("oxford", dir, func(string) bool { return true })
	if err != nil {
		return nil, err
	}
	queryFiles, err := files(dir, func(name string) bool { return strings.HasSuffix(name, querySuffix) })
	if err != nil {
		return nil, err
	}
	if len(queryFiles) == 0 {
		return nil, fmt.Errorf("%s has no files named *%s; unpack the ground truth there too", dir, querySuffix)
	}
	for _, file := range queryFiles {
		q, err := readOxfordQuery(strings.TrimSuffix(file, querySuffix), paths)
		if err != nil {
			return nil, err
		}
		set.Queries = append(set.Queries, q)
	}
	return set, nil
}

// readOxfordQuery reads the four files whose names start with prefix.
func readOxfordQuery(prefix string, paths map[string]string) (Query, error) {
	texts := map[string]string{}
	for _, kind := range []string{"query", "good", "ok", "junk"} {
		data, err := os.ReadFile(prefix + "_" + kind + ".txt")
		if err != nil {
			return Query{}, err
		}
		texts[kind] = string(data)
	}
	name, region, err := parseOxfordQuery(texts["query"])
	if err != nil {
		return Query{}, fmt.Errorf("%s%s: %w", prefix, querySuffix, err)
	}
	if paths[name] == "" {
		return Query{}, fmt.Errorf("%s%s names the photo %q, which is missing", prefix, querySuffix, name)
	}
	return Query{
		Name: filepath.Base(prefix), Path: paths[name], Region: region,
		Right: strings.Fields(texts["good"] + " " + texts["ok"]), Ignored: strings.Fields(texts["junk"]),
	}, nil
}

func parseOxfordQuery(text string) (name string, region image.Rectangle, err error) {
	var box [4]float64
	_, err = fmt.Sscan(text, &name, &box[0], &box[1], &box[2], &box[3])
	var edges [4]int
	for i, edge := range box {
		if err != nil || !(math.Abs(edge) < 1e6) {
			return "", region, fmt.Errorf("%.80q is not a photo's name and four edges of a box", text)
		}
		edges[i] = int(math.Round(edge))
	}
	if region = image.Rect(edges[0], edges[1], edges[2], edges[3]); region.Empty() {
		return "", region, fmt.Errorf("the box %v has no area", region)
	}
	return strings.TrimPrefix(name, "oxc1_"), region, nil
}

var holidaysName = regexp.MustCompile(`^\d{6}$`)

// Holidays reads INRIA Holidays: photos anywhere below dir, named with four
// digits for the group and two more. The one that ends in 00 is the group's
// query, and is left out of its own ranking. A group of one has no query.
func Holidays(dir string) (*Set, error) {
	set, _, err := photosAsLandmarks("holidays", dir, holidaysName.MatchString)
	if err != nil {
		return nil, err
	}
	others := map[string][]string{}
	for _, r := range set.References {
		if group := r.Landmark[:4]; r.Landmark != group+"00" {
			others[group] = append(others[group], r.Landmark)
		}
	}
	for _, r := range set.References {
		if group := r.Landmark[:4]; r.Landmark == group+"00" && len(others[group]) > 0 {
			set.Queries = append(set.Queries, Query{Name: r.Landmark, Path: r.Path, Right: others[group], Ignored: []string{r.Landmark}})
		}
	}
	if len(set.Queries) == 0 {
		return nil, fmt.Errorf("%s has no group of photos named like 100000.jpg and 100001.jpg", dir)
	}
	return set, nil
}

// photosAsLandmarks returns a set in which each wanted photo is a landmark named
// by its stem, and their paths by that name.
func photosAsLandmarks(protocol, dir string, wanted func(name string) bool) (*Set, map[string]string, error) {
	photos, err := Photos(dir)
	if err != nil {
		return nil, nil, err
	}
	set, paths := &Set{Protocol: protocol}, map[string]string{}
	for _, path := range photos {
		name := stem(path)
		if other := paths[name]; other != "" {
			return nil, nil, fmt.Errorf("%s and %s have the same name; keep one", other, path)
		}
		if wanted(name) {
			paths[name] = path
			set.References = append(set.References, Reference{Path: path, Landmark: name})
		}
	}
	return set, paths, nil
}

// Recognition reads folders of landmarks: each subfolder is one, and a loose
// photo is one with the file's stem as its id. If dir has the folders
// "references" and "queries", they are the catalogue and the questions.
// Otherwise dir is the catalogue, and each photo of a landmark with several is
// asked against all the other photos.
func Recognition(dir string) (*Set, error) {
	if !photofile.IsFolder(filepath.Join(dir, "references")) || !photofile.IsFolder(filepath.Join(dir, "queries")) {
		return eachAgainstTheRest(dir)
	}
	references, counts, err := landmarkFolders(filepath.Join(dir, "references"))
	if err != nil {
		return nil, err
	}
	queries, _, err := landmarkFolders(filepath.Join(dir, "queries"))
	if err != nil {
		return nil, err
	}
	set := &Set{Protocol: "recognition", References: references}
	for _, r := range queries {
		q := Query{Name: r.Landmark + "/" + filepath.Base(r.Path), Path: r.Path}
		if counts[r.Landmark] > 0 {
			q.Right = []string{r.Landmark}
		}
		set.Queries = append(set.Queries, q)
	}
	return set, nil
}

func eachAgainstTheRest(dir string) (*Set, error) {
	references, counts, err := landmarkFolders(dir)
	if err != nil {
		return nil, err
	}
	set := &Set{Protocol: "recognition", References: references}
	for _, r := range references {
		if counts[r.Landmark] > 1 {
			name := r.Landmark + "/" + filepath.Base(r.Path)
			set.Queries = append(set.Queries, Query{Name: name, Path: r.Path, Right: []string{r.Landmark}, Withheld: true})
		}
	}
	if len(set.Queries) == 0 {
		return nil, fmt.Errorf("%s has nothing to ask with: give it the folders references and queries, or a subfolder for each landmark with two or more photos", dir)
	}
	return set, nil
}

// landmarkFolders returns the photos below dir, and how many each landmark has.
func landmarkFolders(dir string) ([]Reference, map[string]int, error) {
	paths, err := Photos(dir)
	if err != nil {
		return nil, nil, err
	}
	references, counts := make([]Reference, len(paths)), map[string]int{}
	for i, path := range paths {
		relative, err := filepath.Rel(dir, path)
		if err != nil {
			return nil, nil, err
		}
		landmark, _, inFolder := strings.Cut(filepath.ToSlash(relative), "/")
		if !inFolder {
			landmark = stem(path)
		}
		references[i] = Reference{Path: path, Landmark: landmark}
		counts[landmark]++
	}
	return references, counts, nil
}
