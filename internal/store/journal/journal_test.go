package journal

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

var writeSample = flag.Bool("write-sample", false, "write the sample of the current format, if there is none")

var quick = Options{SimulatedDisk: func() int64 { return 1 << 40 }}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func floor() *planning.Site {
	grid := testkit.Must(planning.NewGrid(8, 5))
	grid.Block(planning.Point{X: 3, Y: 2})
	return &planning.Site{Grid: grid, CellSize: 0.8, OriginX: -2, Robots: []planning.Robot{{Name: "r1"}, {Name: "r2"}}}
}

func status(id string, state model.TaskState) model.TaskStatus {
	return model.TaskStatus{Task: model.Task{ID: id, Pickup: "in", Delivery: "7,4", Priority: -3}, State: state}
}

// sample is what history leaves in a journal.
var sample = model.Memory{
	Epoch: 904,
	Robots: []model.RobotRecord{{
		Name: "r1", Start: planning.Point{X: 1}, Version: 12, FirstIndex: 40, Paused: true, Leftover: "broken",
		Released: []planning.Point{{X: 1, Y: 1}, {X: 2, Y: 1}}, Guarded: []planning.Point{{X: 1, Y: 2}},
		SiteStart: &planning.Point{}, Stamp: time.Hour, Near: []planning.Point{{X: 1, Y: 2}}, Doubted: &model.Pose{X: -1.5, Yaw: 3},
		StartYaw: new(-1.5), Phase: model.PhaseConfirmed, HasPhase: true, Interrupted: true, Told: true,
	}},
	Removed: []string{"r2"},
	Tasks: []model.TaskStatus{
		{
			Task: model.Task{ID: "broken", Pickup: "in", Delivery: "Tür 2"}, State: model.Failed, Robot: "r1",
			Code: "delivery_failed", Reason: "jammed", Submitted: time.Second, PickedUp: time.Minute, Finished: time.Hour,
		},
		status("z", model.Assigned), status("a", model.Waiting),
	},
	Floor: model.FloorRecord{Paused: true, Closed: []planning.Point{{X: 6, Y: 3}}},
}

var history = []model.Output{
	{
		Robots: []model.RobotRecord{{Name: "r1"}, {Name: "r2", Version: 902}},
		Tasks:  []model.TaskStatus{status("z", 0), status("broken", 0), status("a", 0)},
	},
	{Removed: []string{"r1", "r2"}, Robots: sample.Robots, Tasks: sample.Tasks[:2], Floor: &sample.Floor},
}

func written(t testing.TB, options Options, outputs ...coordinator.Output) string {
	path := filepath.Join(t.TempDir(), "new", "fleet.journal")
	j := testkit.Must(Open(path, floor(), options))
	for _, out := range outputs {
		check(t, j.Store(out))
	}
	check(t, j.Close())
	return path
}

func load(path string) (model.Memory, error) {
	j, err := Open(path, floor(), quick)
	if err != nil {
		return model.Memory{}, err
	}
	defer j.Close()
	return j.Load(1 << 20)
}

func ended(from, to int) (out model.Output) {
	for i := from; i < to; i++ {
		id := fmt.Sprintf("order-%08d", i)
		out.Tasks = append(out.Tasks, status(id, model.Waiting), status(id, model.Done))
	}
	return out
}

func TestWhatIsStoredIsLoaded(t *testing.T) {
	if got := testkit.Must(load(written(t, Options{}, history...))); !reflect.DeepEqual(got, sample) {
		t.Errorf("loaded %+v\nwant %+v", got, sample)
	}
}

// unpacked returns a copy of the sample that was written in a format.
func unpacked(t *testing.T, version int) string {
	path := filepath.Join(t.TempDir(), "sample.journal")
	packed := bytes.NewReader(testkit.Must(os.ReadFile(fmt.Sprintf("testdata/v%d.journal.gz", version))))
	check(t, os.WriteFile(path, testkit.Must(io.ReadAll(testkit.Must(gzip.NewReader(packed)))), 0o644))
	return path
}

// sample1 is the part of the sample that format 1 has.
func sample1() model.Memory {
	m, r := sample, sample.Robots[0]
	r.SiteStart, r.Stamp, r.Near, r.Doubted = nil, 0, nil, nil
	r.StartYaw, r.Phase, r.HasPhase, r.Interrupted, r.Told = nil, 0, false, false, false
	m.Robots = []model.RobotRecord{r}
	return m
}

func formatOf(t *testing.T, path string) (line string) {
	db := testkit.Must(bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true}))
	check(t, db.View(func(tx *bbolt.Tx) error { line = string(tx.Bucket(metaBucket).Get(formatKey)); return nil }))
	check(t, db.Close())
	return line
}

func TestVersion1StillOpens(t *testing.T) {
	if got, want := testkit.Must(load(unpacked(t, 1))), sample1(); !reflect.DeepEqual(got, want) {
		t.Errorf("loaded %+v\nwant %+v", got, want)
	}
}

func TestVersion2StillOpens(t *testing.T) {
	if *writeSample {
		file := testkit.Must(os.OpenFile(fmt.Sprintf("testdata/v%d.journal.gz", Version), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644))
		packer := gzip.NewWriter(file)
		testkit.Must(packer.Write(testkit.Must(os.ReadFile(written(t, Options{}, history...)))))
		check(t, errors.Join(packer.Close(), file.Close()))
	}
	if got := testkit.Must(load(unpacked(t, 2))); !reflect.DeepEqual(got, sample) {
		t.Errorf("loaded %+v\nwant %+v", got, sample)
	}
}

func TestTheFirstNewRecordRaisesTheFormat(t *testing.T) {
	path, old, added := unpacked(t, 1), sample1().Robots[0], model.RobotRecord{Name: "a", Stamp: 5}
	type records = []model.RobotRecord
	for i, step := range []struct {
		out    model.Output
		format string
		want   records
	}{
		{ended(0, 1), "tokenfleet journal 1", records{old}},
		{model.Output{Robots: records{added}}, "tokenfleet journal 2", records{added, old}},
		{model.Output{Robots: sample.Robots}, "tokenfleet journal 2", records{added, sample.Robots[0]}},
		{model.Output{Removed: []string{"r1"}}, "tokenfleet journal 2", records{added}},
	} {
		j := testkit.Must(Open(path, floor(), quick))
		check(t, errors.Join(j.Store(step.out), j.Close()))
		if got, format := testkit.Must(load(path)).Robots, formatOf(t, path); !reflect.DeepEqual(got, step.want) || format != step.format {
			t.Errorf("step %d leaves %q with %+v", i, format, got)
		}
	}
}

func TestOnlyARobotThatTheSiteListsStaysMarkedAsRemoved(t *testing.T) {
	path := written(t, quick, model.Output{Removed: []string{"r2", "visitor"}})
	if m := testkit.Must(load(path)); !reflect.DeepEqual(m.Removed, []string{"r2"}) {
		t.Errorf("the removed robots are %v", m.Removed)
	}
}

func TestARobotOfFormat1CanBeRemoved(t *testing.T) {
	path := unpacked(t, 1)
	j := testkit.Must(Open(path, floor(), quick))
	check(t, errors.Join(j.Store(model.Output{Removed: []string{"r1"}}), j.Close()))
	if m := testkit.Must(load(path)); len(m.Robots) != 0 || len(m.Removed) != 2 {
		t.Errorf("loaded %+v", m)
	}
}

func TestALaterBucketMayBeMissingButNotLost(t *testing.T) {
	path := written(t, quick, ended(0, 1))
	if m := testkit.Must(load(path)); len(m.Tasks) != 1 || formatOf(t, path) != "tokenfleet journal 2" {
		t.Errorf("loaded %+v", m)
	}
	path = written(t, quick, history...)
	edit(t, path, func(tx *bbolt.Tx) error { return tx.DeleteBucket(robots2Bucket) })
	refused(t, path, floor(), ErrDamaged, "checksum")
}

func refused(t *testing.T, path string, site *planning.Site, want error, remedy string) {
	t.Helper()
	before := testkit.Must(os.ReadFile(path))
	_, err := Open(path, site, quick)
	if !errors.Is(err, want) || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), remedy) {
		t.Errorf("got %v; want %q with the path and %q", err, want, remedy)
	}
	if !bytes.Equal(before, testkit.Must(os.ReadFile(path))) {
		t.Error("the refused file was changed")
	}
}

func TestASecondCoordinatorIsLockedOut(t *testing.T) {
	path := written(t, quick, history...)
	first := testkit.Must(Open(path, floor(), quick))
	refused(t, path, floor(), ErrLocked, "stop that one")
	check(t, first.Store(ended(0, 1)))
	time.AfterFunc(50*time.Millisecond, func() { _ = first.Close() })
	check(t, testkit.Must(Open(path, floor(), Options{})).Close()) // a successor waits for the lock
}

func TestAnotherSiteIsRefused(t *testing.T) {
	path := written(t, quick, history...)
	for _, change := range []func(*planning.Site){
		func(s *planning.Site) { s.CellSize = 1 },
		func(s *planning.Site) { s.OriginY = 0.1 },
		func(s *planning.Site) { s.Grid.Block(planning.Point{}) },
		func(s *planning.Site) { s.Grid = testkit.Must(planning.NewGrid(5, 8)) },
	} {
		site := floor()
		change(site)
		refused(t, path, site, ErrOtherSite, "set journal to another path")
	}
	site := floor()
	site.Stations, site.Robots = []planning.Station{{Name: "new"}}, []planning.Robot{{Name: "r9"}}
	check(t, testkit.Must(Open(path, site, quick)).Close())
}

func edit(t *testing.T, path string, change func(*bbolt.Tx) error) {
	db := testkit.Must(bbolt.Open(path, 0o644, &bbolt.Options{PageSize: pageSize}))
	if change != nil {
		check(t, db.Update(change))
	}
	check(t, db.Close())
}

func TestANewerFormatIsRefused(t *testing.T) {
	path := written(t, quick)
	edit(t, path, func(tx *bbolt.Tx) error {
		return tx.Bucket(metaBucket).Put(formatKey, fmt.Appendf(nil, formatLine, Version+1))
	})
	refused(t, path, floor(), ErrNewer, "run that version")
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	edit(t, path, func(tx *bbolt.Tx) error { _, err := tx.CreateBucket([]byte("theirs")); return err })
	refused(t, path, floor(), ErrDamaged, "move the file away")
	for _, text := range []string{"x", strings.Repeat("notes\n", 9000), string(make([]byte, 1<<16))} {
		check(t, os.WriteFile(path, []byte(text), 0o644))
		refused(t, path, floor(), ErrDamaged, "move the file away")
	}
}

// Damage to bytes that are not in use may pass, but then nothing is lost and the journal still takes writes.
// A damaged header may cost the last write, which is made again here.
func TestDamageIsNamedOrHarmless(t *testing.T) {
	path := written(t, quick, append([]model.Output{ended(0, 150)}, history...)...)
	whole, want := testkit.Must(os.ReadFile(path)), testkit.Must(load(path))
	random, caught := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 900 {
		data := bytes.Clone(whole)
		page := data[random.IntN(len(data)/pageSize)*pageSize:][:pageSize]
		switch trial % 6 {
		case 0:
			data = data[:1+random.IntN(len(data)-1)]
		case 1:
			clear(page)
		case 2:
			copy(page[8:], whole[random.IntN(len(data)/pageSize)*pageSize+8:])
		case 3:
			page[random.IntN(pageSize)] ^= 1 << random.IntN(8)
		default:
			page[random.IntN(128)] = byte(random.IntN(20))
		}
		check(t, os.WriteFile(path, data, 0o644))
		j, err := Open(path, floor(), quick)
		if err != nil {
			caught++
			if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) || !bytes.Equal(data, testkit.Must(os.ReadFile(path))) {
				t.Fatalf("trial %d: %v, or the file was changed", trial, err)
			}
			continue
		}
		check(t, errors.Join(j.Store(history[1]), j.Close()))
		if got, err := load(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("trial %d: the damage passed, and changed the content: %v", trial, err)
		}
	}
	if caught < 300 {
		t.Errorf("only %d trials did any damage", caught)
	}
}

func TestDamageWhileInUseIsAnError(t *testing.T) {
	path := written(t, quick, ended(0, 500))
	j := testkit.Must(Open(path, floor(), quick))
	check(t, os.Truncate(path, 2*pageSize))
	_, _, lookup := j.Task("order-00000007")
	if store := j.Store(history[0]); !errors.Is(lookup, ErrDamaged) || !errors.Is(store, ErrDamaged) {
		t.Errorf("the lookup said %v, and the store %v", lookup, store)
	}
	check(t, j.Close())
}

func TestGrowthIsBounded(t *testing.T) {
	options := quick
	options.Keep = 1000
	path := written(t, options, history[0])
	j := testkit.Must(Open(path, floor(), options))
	var early int64
	for i := 0; i < 20_000; i += 100 {
		check(t, j.Store(ended(i, i+100)))
		if i == 3000 {
			early = testkit.Must(os.Stat(path)).Size()
		}
	}
	if size := testkit.Must(os.Stat(path)).Size(); size > early*5/4 {
		t.Errorf("the file grew from %d to %d bytes", early, size)
	}
	for id, want := range map[string]bool{"order-00018999": false, "order-00019000": true, "z": true, "": false} {
		if got, found, err := j.Task(id); err != nil || found != want || found && got.Task.ID != id {
			t.Errorf("task %q: %+v, %t, %v", id, got, found, err)
		}
	}
	if tasks := testkit.Must(j.Load(2)).Tasks; len(tasks) != 5 || tasks[1].Task.ID != "order-00019999" {
		t.Errorf("loaded %+v", tasks)
	}
	check(t, j.Close())
	testkit.Must(load(path))
}

func TestDefaultPath(t *testing.T) {
	t.Setenv("HOME", "/home/op")
	for _, c := range [][5]string{
		{"", "", "/", "maps/hall.yaml", "/home/op/.ros/tokenfleet/hall.journal"},
		{"~/ros", "0", "/north/a", "small-8", "/home/op/ros/tokenfleet/north/a/small-8.journal"},
		{"/var/ros", "7", "north", "/etc/hall.v2.yml", "/var/ros/tokenfleet/domain-7/north/hall.v2.journal"},
	} {
		t.Setenv("ROS_HOME", c[0])
		t.Setenv("ROS_DOMAIN_ID", c[1])
		if got := testkit.Must(DefaultPath(c[2], c[3])); got != c[4] {
			t.Errorf("%q gives %s", c, got)
		}
	}
}

// BenchmarkOpenFull opens a journal that remembers all the tasks it can.
func BenchmarkOpenFull(b *testing.B) {
	var outputs []model.Output
	for i := 0; i < DefaultKeep*3/2; i += 100 {
		outputs = append(outputs, ended(i, i+100))
	}
	options := Options{}
	path := written(b, options, outputs...)
	for b.Loop() {
		check(b, testkit.Must(Open(path, floor(), options)).Close())
	}
	b.ReportMetric(float64(testkit.Must(os.Stat(path)).Size())/1e6, "MB")
}
