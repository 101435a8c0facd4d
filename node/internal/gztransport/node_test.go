//go:build linux

package gztransport

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"testing"
	"time"
)

func node(t *testing.T, partition string) *Node {
	t.Helper()
	n, err := New("127.0.0.1", partition)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// run returns the outcome of a node that runs until the test ends.
func run(t *testing.T, n *Node) <-chan error {
	outcome, ended := make(chan error, 1), make(chan struct{})
	go func() {
		defer close(ended)
		outcome <- n.Run(t.Context(), func(error) {})
	}()
	t.Cleanup(func() { <-ended })
	return outcome
}

// The tests of the relay check this against Gazebo itself.
func TestMessagesReachTheirTopicInTheirPartition(t *testing.T) {
	partition := rand.Text()
	sender, stranger, receiver := node(t, partition), node(t, partition+"2"), node(t, partition)
	publish, other, foreign := sender.Advertise("/a", "T"), sender.Advertise("/ab", "T"), stranger.Advertise("/a", "T")
	received := make(chan string, 1000)
	receiver.Subscribe("a", "T", func(m Message) { received <- m.Text(1) })
	for _, n := range []*Node{sender, stranger, receiver} {
		run(t, n)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	want := strings.Repeat("long\x00", 100)
	for count := 0; count < 20; {
		other(Message{}.WithText(1, "another topic"))
		foreign(Message{}.WithText(1, "another partition"))
		publish(Message{}.WithText(1, want))
		select {
		case got := <-received:
			if count++; got != want {
				t.Fatalf("got %q", got)
			}
		case <-ctx.Done():
			t.Fatalf("only %d messages arrived", count)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func TestATopicOfAnotherTypeIsAnError(t *testing.T) {
	partition := rand.Text()
	sender, receiver := node(t, partition), node(t, partition)
	sender.Advertise("/a", "gz.msgs.Pose")
	receiver.Subscribe("/a", "gz.msgs.Clock", func(Message) {})
	run(t, sender)
	select {
	case err := <-run(t, receiver):
		if err == nil || !strings.Contains(err.Error(), "/a carries gz.msgs.Pose, not gz.msgs.Clock") {
			t.Errorf("got %v", err)
		}
	case <-time.After(time.Minute):
		t.Error("the receiver did not notice")
	}
}

func TestAMessageThatIsCutShortReadsAsZeros(t *testing.T) {
	whole := Message{}.WithInt(1, 300).WithChild(2, Message{}.WithDouble(1, -2.5)).WithText(3, "x").WithText(3, "y")
	if whole.Int(1) != 300 || whole.Child(2).Double(1) != -2.5 || len(slices.Collect(whole.Children(3))) != 2 || whole.Double(1) != 0 {
		t.Errorf("%x does not read back", whole)
	}
	for length := range len(whole) - len("\x1a\x01y") {
		if _, ok := decodeAnnouncement(whole[:length]); ok || whole[:length].Text(3) != "" {
			t.Errorf("the first %d bytes read as more than they hold", length)
		}
	}
}
