package features

import (
	"bufio"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// A segment's file, little-endian:
//
//	segmentMagic
//	12 bytes a posting   the list of each word in turn
//	4 × (words + 1)      where each list starts, in postings
//	12 each              members: reference (8), fingerprint (4)
//	4                    the number of members
//	4                    a CRC-32C of all before it
const (
	segmentMagic = "cairn postings 1"
	memberSize   = 12
)

// segment is an inverted file that never changes.
type segment struct {
	*blob
	lists, starts []byte
}

func (s *segment) list(word int32, _ *[]byte) list {
	bounds := binary.LittleEndian.Uint64(s.starts[4*int(word):])
	return s.lists[int(uint32(bounds))*postingSize : int(bounds>>32)*postingSize]
}

func (s *segment) prefetch(placings []Placing) {
	for _, p := range placings {
		kernel.Prefetch(s.starts[4*int(p.Word):][:8])
	}
}

// parseSegment reads a segment whose checksum is known to be good.
func parseSegment(b *blob, v *Vocabulary) (*part, error) {
	data, startsSize := b.data, 4*(v.Words()+1)
	if len(data) < len(segmentMagic)+startsSize+8 || string(data[:len(segmentMagic)]) != segmentMagic {
		return nil, errDamaged
	}
	count, data := int(binary.LittleEndian.Uint32(data[len(data)-8:])%(maxMembers+1)), data[len(segmentMagic):len(data)-8]
	listsSize := len(data) - count*memberSize - startsSize
	if listsSize < 0 || int64(binary.LittleEndian.Uint32(data[listsSize+startsSize-4:]))*postingSize != int64(listsSize) {
		return nil, errDamaged
	}
	p := &part{postings: &segment{b, data[:listsSize], data[listsSize:][:startsSize]}, members: make([]member, count)}
	for i := range p.members {
		row := data[listsSize+startsSize+i*memberSize:]
		p.members[i] = member{reference: binary.LittleEndian.Uint64(row), fingerprint: binary.LittleEndian.Uint32(row[8:])}
	}
	return p, nil
}

// writeSegment merges parts into one segment, a word at a time, without the members that are gone.
func writeSegment(ctx context.Context, to io.Writer, v *Vocabulary, parts []part) error {
	var members, scratch, descriptors, tags []byte
	numbers := make([][]int, len(parts)) // in the new segment, or -1
	for i, p := range parts {
		for _, m := range p.members {
			if m.gone {
				numbers[i] = append(numbers[i], -1)
				continue
			}
			numbers[i] = append(numbers[i], len(members)/memberSize)
			members = binary.LittleEndian.AppendUint64(members, m.reference)
			members = binary.LittleEndian.AppendUint32(members, m.fingerprint)
		}
	}
	sum := crc32.New(castagnoli)
	w := bufio.NewWriterSize(io.MultiWriter(to, sum), 1<<18) // keeps its first error for Flush
	_, _ = w.WriteString(segmentMagic)
	starts, written := make([]byte, 4, 4*(v.Words()+1)), 0
	for word := range int32(v.Words()) {
		if word%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		descriptors, tags = descriptors[:0], tags[:0]
		for i, p := range parts {
			l := p.list(word, &scratch)
			for j := range l.len() {
				t := l.tag(j)
				if number := numbers[i][t.number()]; number >= 0 {
					descriptors = binary.LittleEndian.AppendUint64(descriptors, descriptorAt(l, j))
					tags = binary.LittleEndian.AppendUint32(tags, uint32(t.renumbered(number)))
				}
			}
		}
		_, _ = w.Write(descriptors)
		_, _ = w.Write(tags)
		written += len(tags) / tagSize
		starts = binary.LittleEndian.AppendUint32(starts, uint32(written))
	}
	_, _ = w.Write(starts)
	_, _ = w.Write(binary.LittleEndian.AppendUint32(members, uint32(len(members)/memberSize)))
	if err := w.Flush(); err != nil {
		return err
	}
	_, err := to.Write(binary.LittleEndian.AppendUint32(nil, sum.Sum32()))
	return err
}
