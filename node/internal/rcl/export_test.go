//go:build ros

package rcl

// Buffer is how a C string or sequence is laid out.
type Buffer struct {
	Data           *byte
	Size, Capacity int
}

// FirstField returns the first field of the two C messages that the middleware is given for a type.
func FirstField[T Message]() (sent, taken Buffer) {
	t, err := typeOf[T]()
	if err != nil {
		panic(err)
	}
	read := func(s *scratch) Buffer {
		s.Lock()
		defer s.Unlock()
		return *(*Buffer)(s.message)
	}
	return read(&t.out), read(&t.in)
}
