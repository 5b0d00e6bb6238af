package store

import (
	"database/sql"
	"encoding/binary"
	"fmt"

	"github.com/cairn/cairn/internal/curation/admin"
)

// firstSketchHeader is the bytes in the header of a version 1 sketch, which ends with its frame's width and height.
const firstSketchHeader = 23

// OriginalOf returns the original size of a reference from before there were regions. Only
// its sketch knew that. If the sketch was made from the stored photo, or is absent, it is the stored size.
func OriginalOf(r admin.Reference, sketch []byte) admin.Size {
	const longestSide = 1 << 16
	if len(sketch) >= firstSketchHeader && sketch[0] == 1 {
		width, height := binary.LittleEndian.Uint32(sketch[15:]), binary.LittleEndian.Uint32(sketch[19:])
		if max(width, height) <= longestSide && int(width) >= r.Width && int(height) >= r.Height {
			return admin.Size{Width: int(width), Height: int(height)}
		}
	}
	return admin.Size{Width: r.Width, Height: r.Height}
}

// sizeOriginals completes migration 3.
func (t *Tx) sizeOriginals() error {
	scan := func(rows *sql.Rows) (r admin.Reference, err error) {
		var header []byte
		err = rows.Scan(&r.ID, &r.Width, &r.Height, &header)
		r.Original = OriginalOf(r, header)
		return r, err
	}
	query := fmt.Sprintf("SELECT r.id, r.width, r.height, substr(s.sketch, 1, %d) FROM refs r", firstSketchHeader) +
		t.dialect.lookUp("sketches", "s", "s.model = (SELECT model FROM catalogue) AND s.reference = r.id") + " WHERE r.id > ? ORDER BY r.id LIMIT 4096"
	for after := uint64(0); ; {
		references, err := all(&t.Reader, scan, query, after)
		if err != nil || len(references) == 0 {
			return err
		}
		// Most photos come from a few cameras, so a statement a size is far fewer than one a row.
		bySize := map[admin.Size][]uint64{}
		for _, r := range references {
			bySize[r.Original], after = append(bySize[r.Original], r.ID), r.ID
		}
		for size, ids := range bySize {
			among, arg := t.dialect.in("id", ids)
			if err := t.exec("UPDATE refs SET original_width = ?, original_height = ? WHERE "+among, size.Width, size.Height, arg); err != nil {
				return err
			}
		}
	}
}
