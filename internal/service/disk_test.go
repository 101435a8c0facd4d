package service

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/model"
)

// smallDisk mounts 3 MiB. Its fill leaves so many bytes free, and returns what undoes that.
func smallDisk(t *testing.T) (folder string, fill func(leave int64) func()) {
	folder = t.TempDir()
	if err := unix.Mount("tmpfs", folder, "tmpfs", 0, "size=3m"); err != nil {
		t.Skipf("needs to mount a small tmpfs: %v", err)
	}
	t.Cleanup(func() { _ = unix.Unmount(folder, unix.MNT_DETACH) })
	return folder, func(leave int64) func() {
		ballast := filepath.Join(folder, "ballast")
		if os.WriteFile(ballast, make([]byte, 4<<20), 0o644) == nil || os.Truncate(ballast, testkit.Must(os.Stat(ballast)).Size()-leave) != nil {
			t.Fatal("the disk did not fill")
		}
		return func() { _ = os.Remove(ballast) }
	}
}

func (r *rig) alerted(code model.Code) bool {
	return slices.ContainsFunc(r.Alerts(), func(a model.Alert) bool { return a.Code == code && a.Remedy != "" })
}

func TestANearlyFullDiskRefusesNewTasksAndFinishesTheOld(t *testing.T) {
	folder, fill := smallDisk(t)
	r := start(t, Options{Journal: filepath.Join(folder, "journal")})
	r.ask(request.Submit(order("old")))
	makeRoom := fill(200 << 10)
	if reply := r.ask(request.Submit(order("new"))); code(reply) != CodeDiskFull || !r.alerted(CodeDiskFull) {
		t.Errorf("got %+v, with %+v", reply, r.Alerts())
	}
	if reply := r.ask(request.Submit(order("old"))); !reply.Repeat {
		t.Errorf("a repeat got %+v", reply)
	}
	r.runUntil(t, "old", model.Done)
	makeRoom()
	r.step()
	if reply := r.ask(request.Submit(order("new"))); reply.Refusal != nil || reply.Repeat || r.alerted(CodeDiskFull) {
		t.Errorf("with room: %+v, with %+v", reply, r.Alerts())
	}
}

func TestAFailedWritePublishesNothingAndIsRecoveredFrom(t *testing.T) {
	folder, fill := smallDisk(t)
	r := start(t, Options{Journal: filepath.Join(folder, "journal"), Record: filepath.Join(folder, "recording")})
	r.ask(request.Submit(order("old")))
	r.runUntil(t, "old", model.Carrying)
	stored, _ := r.Plan("r")

	// The disk fills after the coordinator has taken these, and before they are stored.
	for i := range 1000 {
		r.Submit(r.now, order(i))
	}
	makeRoom := fill(0)
	out := r.step()
	if len(out.Tasks) != 1000 || slices.ContainsFunc(out.Tasks, func(s model.TaskStatus) bool { return s.Code != CodeDiskFull }) {
		t.Fatalf("%d answers, the first %+v", len(out.Tasks), out.Tasks[0])
	}
	for range 10 {
		if plan, _ := r.Plan("r"); len(out.Plans) > 0 || plan.Version != stored.Version {
			t.Fatalf("published %+v, and would repeat %+v", out.Plans, plan)
		}
		out = r.step()
	}
	if code(r.ask(request.Cancel("old"))) != CodeDiskFull || !r.ask(request.Submit(order("old"))).Repeat ||
		!r.alerted(CodeDiskFull) || !r.alerted(CodeNotRecording) {
		t.Errorf("a change was taken, a repeat was not, or an alert is missing from %+v", r.Alerts())
	}

	makeRoom()
	r.runUntil(t, "old", model.Done)
	if n := r.Counts(); n.Done != 1 || n.Refused != 1000 || r.alerted(CodeDiskFull) {
		t.Errorf("%+v, with %+v", n, r.Alerts())
	}
	if r.restart(t); len(r.Tasks()) > 0 {
		t.Errorf("%d refused tasks are open", len(r.Tasks()))
	}
}

func TestAJournalThatCouldNotBeCreatedIsNotTakenForDamaged(t *testing.T) {
	folder, fill := smallDisk(t)
	options := Options{Journal: filepath.Join(folder, "journal")}
	for _, free := range []int64{0, 8 << 10, 16 << 10} {
		makeRoom := fill(free)
		if _, err := Open(corridor(), model.Defaults(), options); err == nil {
			t.Fatalf("a journal was made in %d bytes", free)
		}
		makeRoom()
	}
	start(t, options)
}

func TestAJournalThatIsDestroyedInUseStopsTheReleases(t *testing.T) {
	r := start(t, journalled(t))
	r.ask(request.Submit(order("old")))
	if err := os.Truncate(r.options.Journal, 0); err != nil {
		t.Fatal(err)
	}
	for range 5 {
		if out := r.step(); len(out.Plans) > 0 {
			t.Fatalf("published %+v", out.Plans)
		}
	}
	if code(r.ask(request.Submit(order("new")))) != CodeJournalFailed || !r.alerted(CodeJournalFailed) {
		t.Errorf("alerts: %+v", r.Alerts())
	}
	if size := testkit.Must(os.Stat(r.options.Journal)).Size(); size != 0 {
		t.Errorf("%d bytes were written over it", size)
	}
}
