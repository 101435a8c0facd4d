package planning

type entry struct {
	rank uint64
	node int32
}

// queue is a binary min-heap. The search spends much of its time here, and
// container/heap would allocate for every entry.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	heap := *q
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2].rank > e.rank; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = e
}

func (q *queue) pop() int32 {
	heap := *q
	top, e := heap[0], heap[len(heap)-1]
	heap = heap[:len(heap)-1]
	*q = heap
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].rank < heap[child].rank {
			child++
		}
		if heap[child].rank >= e.rank {
			break
		}
		heap[i], i = heap[child], child
	}
	if len(heap) > 0 {
		heap[i] = e
	}
	return top.node
}
