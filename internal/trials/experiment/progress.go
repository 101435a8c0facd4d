package experiment

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar in a terminal, and a plain line every tenth of the way in a pipe or a log.
type progress struct {
	mutex       sync.Mutex
	out         io.Writer
	bar         *progressbar.ProgressBar
	done, total int
}

// IsTerminal reports whether a line written to out can be redrawn.
func IsTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newProgress(out io.Writer, total int) *progress {
	p := &progress{out: out, total: total}
	if IsTerminal(out) {
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(out), progressbar.OptionSetDescription("runs"), progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true))
	}
	return p
}

func (p *progress) add() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done++
	switch {
	case p.bar != nil:
		_ = p.bar.Add(1) // a terminal that has gone away does not stop the runs
	case 10*p.done/p.total > 10*(p.done-1)/p.total:
		fmt.Fprintf(p.out, "%d of %d runs\n", p.done, p.total)
	}
}

func (p *progress) close() {
	if p.bar != nil {
		fmt.Fprintln(p.out)
	}
}
