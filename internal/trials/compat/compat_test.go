package compat

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/store/recording"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

var released = func() (facts struct {
	Now                                   time.Duration
	Stations                              []planning.Station
	Starts                                []planning.Robot
	Robots                                []model.RobotStatus
	Tasks                                 []model.TaskStatus
	Floor                                 model.FloorRecord
	Frames, Ticks, FramePlans, FrameTasks int
}) {
	if err := json.Unmarshal(testkit.Must(os.ReadFile("testdata/facts.json")), &facts); err != nil {
		panic(err)
	}
	return facts
}()

func unpack(t *testing.T, name string) string {
	path := filepath.Join(t.TempDir(), name)
	data := testkit.Must(io.ReadAll(testkit.Must(gzip.NewReader(bytes.NewReader(testkit.Must(os.ReadFile("testdata/" + name + ".gz")))))))
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAReleasedSiteOpensWhole(t *testing.T) {
	scenario := testkit.Must(maps.Load("testdata/site.yaml", 0))
	if !slices.Equal(scenario.Site.Stations, released.Stations) || !slices.Equal(scenario.Site.Robots, released.Starts) {
		t.Errorf("it reads as %+v", scenario.Site)
	}
	if written := testkit.Must(os.ReadFile("testdata/site.yaml")); !bytes.Equal(scenario.Marshal(), written) {
		t.Errorf("it is written back as\n%s", scenario.Marshal())
	}
}

func TestAReleasedJournalOpensWholeAndItsLoadsAreDelivered(t *testing.T) {
	const step = 100 * time.Millisecond
	site, now := testkit.Must(maps.Load("testdata/site.yaml", 0)).Site, released.Now
	fleet := testkit.Must(service.Open(site, model.Defaults(), service.Options{Journal: unpack(t, "fleet.journal")}))
	defer fleet.Close()
	lookUp := func(id string) (status model.TaskStatus) {
		fleet.Do(now, request.Lookup(id), func(reply request.Reply) { status = reply.Status })
		fleet.Tick(now)
		return status
	}
	for _, was := range released.Tasks {
		if is := lookUp(was.Task.ID); is != was && was.State >= model.Carrying || is.Task != was.Task || is.Submitted != was.Submitted {
			t.Errorf("%+v is now %+v", was, is)
		}
	}
	if !reflect.DeepEqual(fleet.Floor(), released.Floor) || len(fleet.Robots()) != len(released.Robots) {
		t.Fatalf("the floor is %+v, and the robots are %+v", fleet.Floor(), fleet.Robots())
	}

	config := drive.ConfigFor(model.Defaults(), site.CellSize)
	followers, bases := map[string]*drive.Follower{}, map[string]*body.Body{}
	for _, r := range released.Robots {
		followers[r.Name], bases[r.Name] = drive.New(config), body.New(body.ConfigFor(config), r.Pose, 1)
	}
	for ; len(fleet.Tasks()) > 0; now += step {
		for _, r := range fleet.Robots() {
			pose := bases[r.Name].Measure()
			fleet.Observe(now, r.Name, pose, now)
			if plan, ok := fleet.Plan(r.Name); ok {
				followers[r.Name].SetPlan(plan)
			}
			bases[r.Name].Command(followers[r.Name].Step(pose, step))
			if bases[r.Name].Step(step); r.State == model.Handling && r.Loaded {
				fleet.Do(now, request.Confirm(r.Task, model.Deliver, true, ""), func(request.Reply) {})
			}
		}
		if fleet.Tick(now); now > released.Now+10*time.Minute {
			t.Fatalf("still open: %+v\n%+v", fleet.Tasks(), fleet.Alerts())
		}
	}
	for _, was := range released.Tasks {
		want := model.Done
		if was.Code != "" { // cancelled, or on its way back
			want = model.Cancelled
		}
		if is := lookUp(was.Task.ID); is.State != want || was.State == model.Carrying && is.Robot != was.Robot {
			t.Errorf("%+v has ended as %+v", was, is)
		}
	}
	for i, r := range fleet.Robots() {
		if was := released.Robots[i]; r.Name != was.Name || (r.State == model.Paused) != (was.State == model.Paused) {
			t.Errorf("%+v is now %+v", was, r)
		}
	}
}

func TestAReleasedRecordingShowsInFull(t *testing.T) {
	var frames, plans, tasks int
	runs := testkit.Must(recording.Replay(t.Context(), unpack(t, "fleet.rec"), func(_ *recording.Run, f recording.Frame) {
		frames, plans, tasks = frames+1, plans+len(f.Plans), tasks+len(f.Tasks)
	}))
	if len(runs) != 1 || !runs[0].Older || runs[0].Mismatch != nil || runs[0].Ticks != released.Ticks {
		t.Fatalf("there are %d runs, and the first is %+v", len(runs), runs[0])
	}
	if frames != released.Frames || plans != released.FramePlans || tasks != released.FrameTasks {
		t.Errorf("it shows %d frames, %d plans and %d changes of tasks", frames, plans, tasks)
	}
}

// A message's fields are its identity in DDS, so they must stay as they are. Constants may be added.
func TestReleasedMessagesKeepTheirFields(t *testing.T) {
	was := map[string][]string{}
	for line := range strings.Lines(string(testkit.Must(os.ReadFile("testdata/messages.txt")))) {
		file, definition, _ := strings.Cut(strings.TrimSpace(line), ": ")
		was[file] = append(was[file], definition)
	}
	for file, want := range was {
		var got []string
		for line := range strings.Lines(string(testkit.Must(os.ReadFile("../../../msgs/" + file)))) {
			line, _, _ = strings.Cut(line, "#")
			line = strings.Join(strings.Fields(line), " ")
			if newConstant := strings.Contains(line, "=") && !strings.Contains(line, "<=") && !slices.Contains(want, line); line != "" && !newConstant {
				got = append(got, line)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s was %q, and is %q", file, want, got)
		}
	}
}
