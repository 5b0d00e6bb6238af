// Package manifest works out what to add to a catalogue from photos, folders
// and manifests (CSV, workbooks, JSON Lines or GeoJSON). It reads no pixels and changes nothing, so
// that a wrong manifest is refused before anything is imported. It also writes sheets that it can read back.
//
// # Headings
//
// A field also goes by other names:
//
//	photo      image, file, filename, path, picture, photos; Photo 1, Photo 2…
//	landmark   landmark_id, id, identifier; an object, inventory, accession or catalogue number
//	name       title, label; of "Name (sv)" and "Name (en)", the first
//	latitude   lat, Y
//	longitude  lon, lng, long, X
//	position   coordinates, gps, location, WKT, geometry
//	tags       keywords
//	metadata   meta
//
// Location, region, X and Y often mean other things, so they count only if their values look
// the part: a location of "Room 12" is no position. A GeoJSON feature's properties are its
// columns, and its id counts if they have none.
//
// # What spreadsheets write
//
// These all give the same plan as a clean file: commas, semicolons, tabs or bars; a sep= line;
// titles above the header; empty rows; any line ending; ="007" and '007; UTF-8, UTF-16 and
// UTF-32. A photo's path may have backslashes, another case, or either form of accents. A
// position that is empty, N/A or 0, 0 means none.
//
// A workbook's cells are read as they are shown, but positions with all their digits. A cell
// that is merged over rows counts for each, and a formula gives its saved result.
//
// For a file in an older code page, it tries Windows-1250 to 1257 and 874, Shift JIS, GBK,
// EUC-KR, Big5, Mac Roman and DOS 850, and takes the one whose text looks most like a language.
// Windows-1252 wins a tie, and any other tie is an error.
//
// # What Write writes
//
// Each text value of the metadata has a column, and the rest is JSON in one more. No cell is a
// formula. In a workbook every cell is text. In CSV, text that a spreadsheet would run or turn
// into a number has an apostrophe before it, which reading removes. A value that a cell would
// alter is left empty, and a landmark with such an id is left out.
package manifest
