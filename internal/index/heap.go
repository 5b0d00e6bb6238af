package index

// minHeap keeps its least key first. container/heap would cost an interface call a comparison.
type minHeap []heapItem

type heapItem struct {
	key   float32
	value int32
}

// order makes a heap of items in any order.
func (h minHeap) order() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i, h[i])
	}
}

func (h minHeap) replaceLeast(item heapItem) { h.sink(0, item) }

func (h minHeap) withoutLeast() minHeap {
	last := len(h) - 1
	if last > 0 {
		h[:last].sink(0, h[last])
	}
	return h[:last]
}

// sink puts item at i or below it.
func (h minHeap) sink(i int, item heapItem) {
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if item.key <= h[child].key {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = item
}
