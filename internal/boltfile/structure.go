package boltfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"

	"go.etcd.io/bbolt"
)

// The parts of bbolt's file format, version 2, that are checked here. A page
// starts with its id (8 bytes), flags (2), count (2) and overflow pages (4).
const (
	headerSize     = 16
	branchFlag     = 0x01
	leafFlag       = 0x02
	freelistFlag   = 0x10
	branchElement  = 16 // bytes, of which the last 8 are a child's id
	freelistOffset = 48 // of the free list's id, in a meta page
	longCount      = 0xffff
)

var magic = []byte{0xed, 0xda, 0x0c, 0xed}

// hasMagic reports whether either meta page says that this is a bbolt file.
// It is true if the file cannot be opened, so that bbolt tells why.
func hasMagic(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	var start [2 * pageSize]byte
	_, _ = io.ReadFull(file, start[:]) // what is missing stays zero
	return bytes.HasPrefix(start[headerSize:], magic) || bytes.HasPrefix(start[pageSize+headerSize:], magic)
}

// checkStructure rules out the damage that no recover can catch: a cycle among
// branch pages overflows the stack, and a wrong free list exhausts memory or
// has live pages overwritten. It reads only branch pages and a leaf under each.
func checkStructure(tx *bbolt.Tx) error {
	file, err := os.Open(tx.DB().Path())
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if tx.DB().Info().PageSize != pageSize {
		return ErrForeign
	}
	if tx.Size() < 2*pageSize || info.Size() < tx.Size() {
		return fmt.Errorf("%w: it is cut short, at %d of %d bytes", ErrDamaged, info.Size(), tx.Size())
	}
	w := walk{file: file, claimed: make([]bool, tx.Size()/pageSize)}
	w.claimed[0], w.claimed[1] = true, true
	if err := w.freelist(tx.ID() % 2); err != nil {
		return err
	}
	if err := w.tree(uint64(tx.Cursor().Bucket().Root())); err != nil {
		return err
	}
	return tx.ForEach(func(_ []byte, b *bbolt.Bucket) error {
		if b == nil {
			return badPage(0)
		}
		if b.Root() == 0 { // a small bucket is one leaf inside its parent's page
			return checkInline(b)
		}
		return w.tree(uint64(b.Root()))
	})
}

// checkInline makes sure that an inline bucket's page is a leaf. As a branch it could be its own child.
func checkInline(b *bbolt.Bucket) error {
	if b.Stats().InlineBucketInuse == 0 {
		return badPage(0)
	}
	return nil
}

// walk makes sure that no page has two uses.
type walk struct {
	file    *os.File
	claimed []bool
}

type page struct {
	flags, count uint16
	body         []byte // nil for a leaf
}

func badPage(id uint64) error {
	return fmt.Errorf("%w: page %d is not what it should be", ErrDamaged, id)
}

func (w *walk) claim(id, pages uint64) error {
	if total := uint64(len(w.claimed)); id >= total || pages > total-id {
		return badPage(id)
	}
	for i := id; i < id+pages; i++ {
		if w.claimed[i] {
			return badPage(i)
		}
		w.claimed[i] = true
	}
	return nil
}

// read claims a page with its overflow, and reads it.
func (w *walk) read(id uint64) (page, error) {
	if err := w.claim(id, 1); err != nil {
		return page{}, err
	}
	var header [headerSize]byte
	if _, err := w.file.ReadAt(header[:], int64(id)*pageSize); err != nil {
		return page{}, err
	}
	p := page{flags: binary.LittleEndian.Uint16(header[8:]), count: binary.LittleEndian.Uint16(header[10:])}
	overflow := uint64(binary.LittleEndian.Uint32(header[12:]))
	if binary.LittleEndian.Uint64(header[:]) != id || overflow > 0 && w.claim(id+1, overflow) != nil {
		return page{}, badPage(id)
	}
	if p.flags == leafFlag {
		return p, nil
	}
	p.body = make([]byte, (1+overflow)*pageSize-headerSize)
	_, err := w.file.ReadAt(p.body, int64(id)*pageSize+headerSize)
	return p, err
}

func (w *walk) freelist(metaPage int) error {
	var field [8]byte
	if _, err := w.file.ReadAt(field[:], int64(metaPage)*pageSize+freelistOffset); err != nil {
		return err
	}
	id := binary.LittleEndian.Uint64(field[:])
	p, err := w.read(id)
	if err != nil {
		return err
	}
	if p.flags != freelistFlag {
		return badPage(id)
	}
	count, ids := uint64(p.count), p.body
	if count == longCount {
		count, ids = binary.LittleEndian.Uint64(ids), ids[8:]
	}
	if count > uint64(len(ids)/8) {
		return badPage(id)
	}
	for i := range count {
		if err := w.claim(binary.LittleEndian.Uint64(ids[8*i:]), 1); err != nil {
			return err
		}
	}
	return nil
}

// tree walks a B+ tree level by level. Its leaves are all on one level, so
// once a level starts with a leaf, the rest of it is claimed without being read.
func (w *walk) tree(root uint64) error {
	for level := []uint64{root}; len(level) > 0; {
		var below []uint64
		for i, id := range level {
			p, err := w.read(id)
			switch {
			case err != nil:
				return err
			case p.flags == leafFlag && i == 0:
				return w.claimEach(level[1:])
			case p.flags != branchFlag || p.count == 0 || int(p.count)*branchElement > len(p.body):
				return badPage(id)
			}
			for child := range int(p.count) {
				below = append(below, binary.LittleEndian.Uint64(p.body[child*branchElement+8:]))
			}
		}
		level = below
	}
	return nil
}

func (w *walk) claimEach(ids []uint64) error {
	for _, id := range ids {
		if err := w.claim(id, 1); err != nil {
			return err
		}
	}
	return nil
}
