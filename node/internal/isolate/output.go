package isolate

import (
	"strings"
	"sync"
)

// Output collects what a child process prints. One goroutine may write it while another reads it.
type Output struct {
	mutex   sync.Mutex
	written strings.Builder
}

func (o *Output) Write(data []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.written.Write(data)
}

func (o *Output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.written.String()
}
