// Package minheap is the priority queue that the planner uses in its inner loops.
// It exists because container/heap allocates memory for every entry.
package minheap

// Entry is an item and its place in the order.
type Entry struct {
	Rank uint64
	Item int32
}

// Heap is a binary heap. The zero value is empty.
type Heap []Entry

// Push adds an entry.
func (q *Heap) Push(e Entry) {
	*q = append(*q, e)
	heap := *q
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2].Rank > e.Rank; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = e
}

// Pop removes the entry of lowest rank, and returns its item.
func (q *Heap) Pop() int32 {
	heap := *q
	top, e := heap[0], heap[len(heap)-1]
	heap = heap[:len(heap)-1]
	*q = heap
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].Rank < heap[child].Rank {
			child++
		}
		if heap[child].Rank >= e.Rank {
			break
		}
		heap[i], i = heap[child], child
	}
	if len(heap) > 0 {
		heap[i] = e
	}
	return top.Item
}
