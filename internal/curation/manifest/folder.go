package manifest

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/imaging/imagefile"
)

// maxDepth is how deep folders may nest.
const maxDepth = 32

// kind is what a file's name says that it is.
type kind string

const (
	kindUnknown  kind = ""
	kindPhoto    kind = "a photo"
	kindManifest kind = "not a photo; to use a manifest, name it on the command line"
	kindWorkbook kind = "a spreadsheet"
	kindRaw      kind = "a camera's raw file; export it as JPEG"
	kindSidecar  kind = "a sidecar"
	kindVideo    kind = videoAdvice
)

var extensions = map[kind][]string{
	kindPhoto:    strings.Fields(".jpg .jpeg .jpe .jfif .png .webp .gif .bmp .tif .tiff .heic .heif .hif .avif"),
	kindManifest: strings.Fields(".csv .tsv .tab .txt .jsonl .ndjson .json .geojson .geojsonl .geojsons .xlsx .xlsm"),
	kindWorkbook: strings.Fields(".xls .ods .numbers"),
	kindRaw:      strings.Fields(".dng .cr2 .cr3 .nef .nrw .arw .raf .orf .rw2 .pef .srw"),
	kindSidecar:  strings.Fields(".xmp .aae .thm .pp3 .dop"),
	kindVideo:    strings.Fields(".mp4 .mov .m4v .avi .mkv .webm .3gp .mts .lrv"),
}

func kindOf(path string) kind {
	extension := strings.ToLower(filepath.Ext(path))
	for kind, list := range extensions {
		if slices.Contains(list, extension) {
			return kind
		}
	}
	return kindUnknown
}

// isClutter reports whether a name is one that systems leave in folders, unseen by their users.
func isClutter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || slices.Contains([]string{
		"thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r", "__macosx", "@eadir", "$recycle.bin", "system volume information", "lost+found",
	}, strings.ToLower(name))
}

// Photos returns the photos in a folder and those beneath it, in order of path.
// Skipped lists what might be or hold photos but could not be read.
func Photos(folder string) (photos []string, skipped []Omission) {
	var p planner
	photos = p.photosIn(folder, "", 0, map[string]bool{})
	return photos, p.Skipped
}

// readFolder makes a landmark of each subfolder, with all the photos beneath it.
func (p *planner) readFolder(root string) {
	if p.options.Landmark != "" {
		p.loose = append(p.loose, p.photosIn(root, "", 0, map[string]bool{})...)
		return
	}
	photos, folders := p.list(root)
	p.loose = append(p.loose, photos...)
	for _, folder := range folders {
		photos := p.photosIn(folder, realPath(root), 1, map[string]bool{})
		if len(photos) == 0 {
			continue
		}
		id, err := admin.CleanID("folder's name", trim(filepath.Base(folder)))
		if err != nil {
			p.Skipped = append(p.Skipped, Omission{folder, err.Error() + "; rename it"})
			continue
		}
		l := p.landmark(id)
		if l.folder != "" && realPath(l.folder) != realPath(folder) {
			p.notef("%s and %s have the same id, so both are photos of landmark %q", l.folder, folder, id)
		}
		l.folder, l.Photos = folder, append(l.Photos, photos...)
	}
}

// photosIn walks a folder. Parent is the real path of the folder that led to it, or empty.
func (p *planner) photosIn(folder, parent string, depth int, visited map[string]bool) []string {
	here := realPath(folder)
	separator := string(filepath.Separator)
	switch {
	case visited[here] || parent != "" && strings.HasPrefix(parent+separator, strings.TrimSuffix(here, separator)+separator):
		p.Ignored = append(p.Ignored, Omission{folder, "a link that loops back to a folder already being read"})
		return nil
	case depth > maxDepth:
		p.Skipped = append(p.Skipped, Omission{folder, fmt.Sprintf("it is nested over %d folders deep; move it up", maxDepth)})
		return nil
	}
	visited[here] = true
	if parent != "" {
		visited[parent] = true
	}
	photos, folders := p.list(folder)
	for _, inner := range folders {
		photos = append(photos, p.photosIn(inner, here, depth+1, visited)...)
	}
	return photos
}

func realPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	resolved, _ := filepath.EvalSymlinks(path)
	return cmp.Or(resolved, path)
}

// list returns the photos and folders in a folder, following links, and records the rest.
func (p *planner) list(folder string) (photos, folders []string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		p.Skipped = append(p.Skipped, Omission{folder, cause(err)})
	}
	for _, entry := range entries {
		if isClutter(entry.Name()) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		info, err := os.Stat(path)
		switch kind := kindOf(path); {
		case err != nil && kind == kindPhoto:
			p.Skipped = append(p.Skipped, Omission{path, "it cannot be reached: " + cause(err)})
		case err != nil:
			p.Ignored = append(p.Ignored, Omission{path, "it cannot be reached: " + cause(err)})
		case info.IsDir():
			folders = append(folders, path)
		case !info.Mode().IsRegular():
			p.Ignored = append(p.Ignored, Omission{path, "not an ordinary file"})
		case kind == kindPhoto, kind == kindUnknown && isImage(path):
			photos = append(photos, path)
		default:
			p.Ignored = append(p.Ignored, Omission{path, cmp.Or(string(kind), adviceOn(path), "not a photo")})
		}
	}
	return photos, folders
}

func isImage(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, imagefile.HeadBytes)) // what cannot be read is not identified
	_, err = imagefile.Identify(head)
	return err == nil
}

// stem returns a photo's name without its extension. In "St. Paul", what follows the dot is none.
func stem(path string) string {
	name := filepath.Base(path)
	if extension := filepath.Ext(name); len(extension) <= 5 && !strings.Contains(extension, " ") {
		name = strings.TrimSuffix(name, extension)
	}
	return trim(name)
}

// placeLoose makes a landmark of each loose photo, unless another photo or a folder has its id.
func (p *planner) placeLoose() {
	var ids []string
	claims, seen := map[string][]string{}, map[string]bool{}
	for _, path := range p.loose {
		id, err := admin.CleanID("landmark id", cmp.Or(p.options.Landmark, stem(path)))
		if err != nil {
			p.Skipped = append(p.Skipped, Omission{path, err.Error()})
			continue
		}
		if absolute, _ := filepath.Abs(path); !seen[absolute] {
			seen[absolute] = true
			if claims[id] = append(claims[id], path); len(claims[id]) == 1 {
				ids = append(ids, id)
			}
		}
	}
	for _, id := range ids {
		paths, rivals := claims[id], claims[id]
		if l := p.byID[id]; l != nil && l.folder != "" {
			rivals = append([]string{l.folder}, paths...)
		}
		if len(rivals) == 1 || p.options.Landmark != "" {
			l := p.landmark(id)
			l.Photos, l.Loose = append(l.Photos, paths...), p.options.Landmark == "" && !l.named
			continue
		}
		for _, path := range paths {
			rival := rivals[0]
			if rival == path {
				rival = rivals[1]
			}
			p.Skipped = append(p.Skipped, Omission{path, fmt.Sprintf(
				"it would get the same id, %q, as %s; rename one, or put them in one subfolder if they show the same landmark", id, rival)})
		}
	}
}
