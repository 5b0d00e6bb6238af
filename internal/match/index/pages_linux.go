//go:build !android

package index

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// useHugePages asks Linux to back the slabs with 2 MB pages. On small pages, up to a
// quarter of a search goes to translating addresses. It changes no
// contents, and a kernel before 6.1, or one short of memory, just declines.
func useHugePages(slabs []slab) {
	filled := map[uintptr]int{}
	for _, s := range slabs {
		filled[uintptr(unsafe.Pointer(&s.data[0]))&^(hugePage-1)] += len(s.data)
	}
	for page, bytes := range filled {
		if bytes >= hugePage*3/4 { // or else much that is not in use might become resident
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, page, hugePage, unix.MADV_COLLAPSE)
		}
	}
}
