//go:build ros

package rcl_test

import (
	"debug/elf"
	"os"
	"regexp"
	"slices"
	"testing"
	"unsafe"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// Every client of a service is sent every reply, and Fast DDS answers "not taken" for each that is another's.
func TestAReplyBehindThoseOfAnotherClientArrives(t *testing.T) {
	t.Parallel()
	type (
		request  = msg.RemoveRobotRequest
		response = msg.RemoveRobotResponse
	)
	w := rostest.New(t)
	server, ours, theirs := w.Node("server"), w.Node("ours"), w.Node("theirs")
	if err := rcl.Serve(server, "remove", func(r *request) response { return response{Reason: r.Robot} }); err != nil {
		t.Fatal(err)
	}
	spinInBackground(t, server)
	caller := func(node *rcl.Node) func(times int) {
		client := rostest.Must(rcl.NewClient[request, response](node, "remove"))
		w.Until(node, "the server", client.Ready)
		return func(times int) {
			answered := 0
			for range times {
				rostest.Must(client.Call(&request{Robot: node.Name()}, func(r *response) {
					if answered++; r.Reason != node.Name() {
						t.Errorf("%s got the answer for %s", node.Name(), r.Reason)
					}
				}))
			}
			w.Until(node, "the answers for "+node.Name(), func() bool { return answered == times })
		}
	}
	weCall, theyCall := caller(ours), caller(theirs)
	weCall(1) // so that the server knows us, and sends us what follows
	for _, others := range []int{2, 10, 200} {
		theyCall(others)
		weCall(1)
	}
}

// ownTask has C messages that no other test uses.
type ownTask struct{ ID string }

func (ownTask) ROSType() string { return msg.Task{}.ROSType() }

// Cyclone DDS asserts this of every string that it sends.
func TestAStringIsSentWithNoSpareCapacity(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	node := w.Node("node")
	publisher := rostest.Must(rcl.NewPublisher[ownTask](node, "tasks", rcl.Latched(1)))
	got := rostest.Collect[ownTask](node, "tasks", rcl.Latched(1))
	for i, id := range []string{"a long order", "short", "", "middling", "the longest order yet"[:17], "same", "size"} {
		if err := publisher.Publish(&ownTask{id}); err != nil {
			t.Fatal(err)
		}
		if s, _ := rcl.FirstField[ownTask](); s.Size != len(id) || s.Capacity != s.Size+1 || unsafe.String(s.Data, s.Size+1) != id+"\x00" {
			t.Errorf("%q was sent as %+v", id, s)
		}
		if w.Until(node, "the task", func() bool { return len(*got) > i }); (*got)[i].ID != id {
			t.Errorf("%q arrived as %q", id, (*got)[i].ID)
		}
	}
}

// Cyclone DDS would overwrite the sequence without freeing it.
func TestATakenSequenceOfStringsIsFreed(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	node := w.Node("node")
	var got []string
	if err := rcl.Serve(node, "close", func(r *msg.SetClosedRequest) msg.SetClosedResponse {
		got = r.Cells
		return msg.SetClosedResponse{}
	}); err != nil {
		t.Fatal(err)
	}
	for _, cells := range [][]string{{"1,2", "dock"}, {"3,4"}} {
		rostest.Call[msg.SetClosedResponse](w, node, "close", msg.SetClosedRequest{Cells: cells})
		if _, left := rcl.FirstField[msg.SetClosedRequest](); !slices.Equal(got, cells) || left != (rcl.Buffer{}) {
			t.Errorf("%q arrived as %q, and left %+v", cells, got, left)
		}
	}
}

// One that does hangs about one shutdown in 500, which is too rare to wait for. See scripts/wheels/timedwait.c.
func TestFastDDSDoesNotWaitOnTheWallClockUnrepaired(t *testing.T) {
	t.Parallel()
	rostest.New(t).Node("node")
	path := regexp.MustCompile(`/.*/libfast(rtps|dds)\.so.*`).Find(rostest.Must(os.ReadFile("/proc/self/maps")))
	if path == nil {
		t.Skip("the middleware is not Fast DDS")
	}
	library := rostest.Must(elf.Open(string(path)))
	defer library.Close()
	if !slices.ContainsFunc(rostest.Must(library.ImportedSymbols()), func(s elf.ImportedSymbol) bool {
		return s.Name == "pthread_cond_clockwait" || s.Name == "repaired_cond_timedwait"
	}) {
		t.Errorf("%s can hang a node that ends together with its peers", path)
	}
}
