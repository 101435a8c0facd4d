package recording_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/store/recording"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/trials/soak"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

var writeSample = flag.Bool("write-sample", false, "write the sample of the current format, if there is none")

func save(t *testing.T, path string, data []byte) string {
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func record(t *testing.T, c soak.Config, limit int64) (string, soak.Result) {
	c.Folder = t.TempDir()
	c.Record, c.RecordLimit = filepath.Join(c.Folder, "recording"), limit
	return c.Record, soak.Run(c)
}

func replay(t *testing.T, path string) (runs []*recording.Run, frames []recording.Frame) {
	t.Helper()
	runs, err := recording.Replay(t.Context(), path, func(_ *recording.Run, f recording.Frame) { frames = append(frames, f) })
	if err != nil {
		t.Fatal(err)
	}
	return runs, frames
}

func calm(length time.Duration) soak.Config {
	return soak.Config{Site: testkit.Must(maps.Load("small-4", 0)).Site, Settings: model.Defaults(), Length: length, Backlog: 4}
}

func TestShiftsWithFaultsAreReproducedExactly(t *testing.T) {
	restarts := 0
	for seed := range uint64(37) {
		c := testkit.Must(soak.Draw(seed))
		if seed >= 25 {
			c = testkit.Must(soak.DrawLanes(seed))
		}
		path, result := record(t, c, 0)
		runs, frames := replay(t, path)
		for i, run := range runs {
			site := *c.Site
			if i > 0 {
				site.Robots = run.Site.Robots // a fault may have edited them
			}
			if !run.FromStart || run.Older || run.Mismatch != nil || run.Settings != c.Settings || !reflect.DeepEqual(*run.Site, site) {
				t.Errorf("seed %d: %+v", seed, run)
			}
		}
		done := map[string]bool{}
		for _, f := range frames {
			for _, status := range f.Tasks {
				if status.State == model.Done {
					done[status.Task.ID] = true
				}
			}
		}
		if restarts += len(runs) - 1; len(done) != result.Done {
			t.Errorf("seed %d: the frames show %d of %d deliveries", seed, len(done), result.Done)
		}
	}
	if restarts < 5 {
		t.Errorf("there were only %d restarts", restarts)
	}
}

// onePlan is a fleet of one robot.
type onePlan struct {
	recording.Fleet
	plan model.Plan
}

func (f onePlan) Robots() []model.RobotStatus    { return []model.RobotStatus{{Name: f.plan.Robot}} }
func (f onePlan) Plan(string) (model.Plan, bool) { return f.plan, true }

func TestAFrameKeepsWhatOnlyPlansOnLanesHave(t *testing.T) {
	c, path := testkit.Must(soak.DrawLanes(1)), filepath.Join(t.TempDir(), "recording")
	plan := model.Plan{Robot: "r0", Version: 3, Released: 2, Waypoints: []model.Waypoint{
		{Index: 7, At: model.Point{X: 500}, Pose: model.Pose{X: 0.3}}, // where it rejoins
		{Index: 8, At: model.Point{X: 1000}, Pose: model.Pose{X: 1}, Speed: 0.4},
		{Index: 9, At: model.Point{X: 2000}, Pose: model.Pose{X: 2, Yaw: 1.5}, Face: true},
	}}
	r := testkit.Must(recording.Open(path, 0, c.Site, c.Settings))
	r.Start(model.Memory{})
	r.Frame(time.Second, onePlan{testkit.Must(coordinator.New(c.Site, c.Settings, model.Memory{})), plan})
	_ = r.Close()
	if _, frames := replay(t, path); !reflect.DeepEqual(frames[0].Plans, []model.Plan{plan}) {
		t.Errorf("got %+v", frames[0].Plans)
	}
}

func TestAnotherOutputIsNoticed(t *testing.T) {
	c, path := calm(0), filepath.Join(t.TempDir(), "recording")
	r := testkit.Must(recording.Open(path, 0, c.Site, c.Settings))
	r.Start(model.Memory{})
	r.Tick(time.Second)
	r.Outcome(model.Output{Delays: []model.Delay{{Robot: "agent0"}}})
	_ = r.Close()
	if runs, _ := replay(t, path); runs[0].Mismatch == nil || !strings.Contains(runs[0].Mismatch.Error(), "tick 1") {
		t.Errorf("got %+v", runs[0])
	}
}

func TestTheBoundKeepsTheNewestPartAndSaysSo(t *testing.T) {
	const limit = 128 << 10
	wholePath, _ := record(t, calm(3*time.Minute), 0)
	path, _ := record(t, calm(3*time.Minute), limit)
	_, whole := replay(t, wholePath)
	runs, kept := replay(t, path)
	if size := testkit.Must(os.Stat(path)).Size(); size > limit || len(runs) != 1 || runs[0].FromStart || runs[0].To != whole[len(whole)-1].Time {
		t.Fatalf("%d bytes hold %+v", size, runs[0])
	}
	if len(kept[0].Plans) != 4 || len(kept[0].Tasks) < 3 || kept[len(kept)-1].Time-kept[0].Time < 20*time.Second {
		t.Errorf("%d frames are kept, and the first is %+v", len(kept), kept[0])
	}
	if got, want := kept[len(kept)-1], whole[len(whole)-1]; !reflect.DeepEqual(got.Robots, want.Robots) || got.Counts != want.Counts {
		t.Errorf("it ends with %+v, not %+v", got, want)
	}

	// A new run goes on in the same file, and is exact although the one before is not.
	next := calm(5 * time.Second)
	next.Record, next.RecordLimit = path, limit
	soak.Run(next)
	if runs, _ = replay(t, path); len(runs) != 2 || !runs[1].FromStart || runs[1].Mismatch != nil || runs[1].Ticks != 50 {
		t.Errorf("got %d runs, the last %+v", len(runs), runs[len(runs)-1])
	}
}

func TestAKillInMidWriteCostsOnlyThatWrite(t *testing.T) {
	path, _ := record(t, calm(5*time.Second), 0)
	whole, random := testkit.Must(os.ReadFile(path)), rand.New(rand.NewPCG(1, 1))
	for range 30 {
		cut := len(whole)/3 + random.IntN(len(whole)*2/3)
		next := calm(time.Second)
		next.Record = save(t, path, whole[:cut])
		soak.Run(next)
		runs, _ := replay(t, path)
		if len(runs) != 2 || runs[0].Mismatch != nil || runs[1].Mismatch != nil || runs[1].Ticks != 10 || runs[0].Ticks < 50*cut/len(whole)-8 {
			t.Fatalf("cut at %d of %d: %d runs, the first %+v", cut, len(whole), len(runs), runs[0])
		}
	}
}

func TestARecordingWhoseHeaderNeverReachedTheDiskIsNew(t *testing.T) {
	c := calm(time.Second)
	c.Record = save(t, filepath.Join(t.TempDir(), "recording"), make([]byte, 64))
	soak.Run(c)
	if runs, _ := replay(t, c.Record); len(runs) != 1 || runs[0].Mismatch != nil || runs[0].Ticks != 10 {
		t.Errorf("got %d runs, the first %+v", len(runs), runs[0])
	}
}

func TestDamageEndsTheExactPart(t *testing.T) {
	path, _ := record(t, calm(20*time.Second), 256<<10)
	data := testkit.Must(os.ReadFile(path))
	data[20_000] ^= 1
	runs, _ := replay(t, save(t, path, data))
	if len(runs) != 2 || !runs[0].FromStart || runs[0].Mismatch != nil || runs[1].FromStart {
		t.Errorf("got %d runs, the first %+v", len(runs), runs[0])
	}
}

func TestWhatCannotBeUsedIsNamedAndLeftAlone(t *testing.T) {
	c := calm(time.Second)
	path, _ := record(t, c, 1<<20)
	sound := testkit.Must(os.ReadFile(path))
	for want, data := range map[string][]byte{
		"not a tokenfleet recording": []byte("cell_size: 1\n"),
		"use a newer one":            bytes.Replace(sound, []byte("recording 2"), []byte("recording 3"), 1),
		"record_limit of 1 MiB":      sound,
	} {
		_, err := recording.Open(save(t, path, data), 0, c.Site, c.Settings)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) || !bytes.Equal(data, testkit.Must(os.ReadFile(path))) {
			t.Errorf("want %q and no change, got %v", want, err)
		}
	}
	defer testkit.Must(recording.Open(save(t, path, sound), 1<<20, c.Site, c.Settings)).Close()
	if _, err := recording.Open(path, 1<<20, c.Site, c.Settings); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second recorder got %v", err)
	}
}

// A later coordinator may plan otherwise, so a sample need not be reproduced. It must be read and shown.
func TestEveryVersionStillOpens(t *testing.T) {
	if sample := fmt.Sprintf("testdata/v%d.rec", recording.Version); *writeSample {
		if _, err := os.Stat(sample); err != nil {
			path, _ := record(t, calm(3*time.Second), 0)
			save(t, sample, testkit.Must(os.ReadFile(path)))
		}
	}
	for version := 1; version <= recording.Version; version++ {
		runs, frames := replay(t, fmt.Sprintf("testdata/v%d.rec", version))
		last := frames[len(frames)-1]
		if run := runs[0]; !run.FromStart || run.Older != (version == 1) || run.Ticks != 30 || len(run.Site.Robots) != 4 ||
			run.Settings.Mode != model.Fleet || last.Robots[3].Name != "agent3" || last.Counts.Waiting+last.Counts.Assigned+last.Counts.Carrying != 4 {
			t.Errorf("format %d: read %+v, ending with %+v", version, run, last)
		}
	}
}

func TestARestartAddsToARecordingOfFormat1(t *testing.T) {
	_, before := replay(t, "testdata/v1.rec")
	next := calm(2 * time.Second)
	next.Record = save(t, filepath.Join(t.TempDir(), "recording"), testkit.Must(os.ReadFile("testdata/v1.rec")))
	soak.Run(next)
	runs, frames := replay(t, next.Record)
	if len(runs) != 2 || !runs[0].Older || runs[0].Mismatch != nil || runs[1].Older || runs[1].Mismatch != nil || runs[1].Ticks != 20 {
		t.Fatalf("got %d runs, the first %+v", len(runs), runs[0])
	}
	if !reflect.DeepEqual(frames[:len(before)], before) {
		t.Error("the old run is not shown as it was")
	}
	if !bytes.HasPrefix(testkit.Must(os.ReadFile(next.Record)), []byte("tokenfleet recording 2 ")) {
		t.Error("the file still says that a reader of format 1 can read it")
	}
}
