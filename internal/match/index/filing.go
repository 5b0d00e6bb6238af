package index

// Filing is the outcome of building an inverted file. It lets a benchmark build one only once.
type Filing struct {
	Centres []byte // a code for each list
	Reach   float32
	// IDs has the ids in each list.
	IDs [][]uint32
}

// Filing returns the index's inverted file, or the zero value if it has none.
func (ix *Index) Filing() Filing {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	if ix.file == nil {
		return Filing{}
	}
	f := Filing{Centres: ix.file.centreCodes(), Reach: ix.file.reach, IDs: make([][]uint32, len(ix.file.lists))}
	for i := range f.IDs {
		l := &ix.file.lists[i]
		for j := range l.count {
			f.IDs[i] = append(f.IDs[i], ix.store.id(l.at(j)))
		}
	}
	return f
}

// Refile gives an index with no inverted file the one that another had for the same codes.
func (ix *Index) Refile(f Filing) {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	ix.file = ix.newFile(f.Centres, ix.store.count)
	ix.file.reach = f.Reach
	ix.invertAt = min(ix.invertAt, ix.store.count)
	listOf := make([]*list, len(ix.store.positions)*idsPerPage)
	for i, ids := range f.IDs {
		for _, id := range ids {
			listOf[id] = &ix.file.lists[i]
		}
	}
	// Codes move in the order that the filer would take, which leaves the blocks as scattered.
	var code []byte
	for i := ix.unfiled.count - 1; i >= 0; i-- {
		at := ix.unfiled.at(i)
		if l := listOf[ix.store.id(at)]; l != nil {
			code = ix.store.appendCode(code[:0], at)
			ix.store.move(at, code, l)
		}
	}
}
