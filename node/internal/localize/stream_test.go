package localize

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

const ms = time.Millisecond

// stream is robot a, which drives east at 1 m/s from (10, 20) and reports at 10 Hz.
type stream struct {
	*fleet
	now time.Duration
	x   float64 // how far it has come
}

func newStream(t *testing.T, parameters ...string) *stream {
	return &stream{fleet: newFleet(t, append([]string{"localization=tf"}, parameters...)...), now: 100 * s}
}

func (r *stream) tf(parent, child string, stamp time.Duration, t Transform) {
	r.SetTransform(r.now, "/tf", false, Edge{parent, child, stamp, t})
}

// amcl dates its transform ahead.
func (r *stream) amcl() { r.tf("map", "odom", r.now+s, at(10, 20, 0)) }

func (r *stream) odometry(t Transform) Odometry { return Odometry{"odom", "base_link", r.now, t} }

// run takes a message at each step. After the last, the robot must be placed where it is, or be refused with the code.
// With always, that holds after each.
func (r *stream) run(steps int, always bool, code model.Code, report func() Odometry) (words string) {
	r.t.Helper()
	for step := range steps {
		r.now, r.x = r.now+100*ms, r.x+0.1
		pose, problem := r.Pose(r.now, "a", report())
		switch {
		case !always && step < steps-1:
		case problem != nil && problem.Code == code:
			words = problem.Message + "; " + problem.Remedy
		case problem != nil || code != "" || plane.Distance(pose, plane.Pose{X: 10 + r.x, Y: 20}) > 0.03:
			r.t.Fatalf("after %.1f m: got %.2f and %+v, want %q", r.x, pose, problem, code)
		}
	}
	return words
}

func (r *stream) sound() Odometry {
	r.amcl()
	return r.odometry(at(r.x, 0, 0))
}

func TestTFHasTheLastWordOnWhereTheBaseIs(t *testing.T) {
	wheels := func(r *stream) Odometry { return r.odometry(at(3, 1+1.1*r.x, math.Pi/2)) }
	for name, report := range map[string]func(*stream) Odometry{
		"a filter corrects the wheels": func(r *stream) Odometry {
			r.tf("odom", "base_link", r.now, at(r.x, 0, 0))
			return wheels(r)
		},
		"its transform is rare, and arrives late": func(r *stream) Odometry {
			if r.now%(200*ms) == 0 {
				r.tf("odom", "base_link", r.now-50*ms, at(r.x-0.05, 0, 0))
			}
			return wheels(r)
		},
		"it has no stamps": func(r *stream) Odometry {
			r.tf("odom", "base_link", 0, at(r.x, 0, 0))
			return wheels(r)
		},
		"only the wheels' odometry resets": func(r *stream) Odometry {
			r.tf("odom", "base_link", r.now, at(r.x, 0, 0))
			return r.odometry(at(math.Mod(r.x, 3), 0, 0))
		},
		"the topic is a sensor's": func(r *stream) Odometry {
			r.tf("odom", "base_link", r.now, at(r.x, 0, 0))
			return Odometry{"odom", "camera", r.now, at(r.x+0.4, 0, 0)}
		},
		"TF has only the sensor's mounting": func(r *stream) Odometry {
			r.SetTransform(r.now, "/tf", true, Edge{"base_link", "camera", 0, at(0.4, 0.1, 1)})
			return Odometry{"odom", "camera", r.now, at(r.x+0.4, 0.1, 1)}
		},
		"the base has another name": func(r *stream) Odometry {
			r.tf("odom", "chassis", r.now, at(r.x, 0, 0))
			return Odometry{"odom", "chassis", r.now, at(2*r.x, 0, 0)}
		},
		"frames have prefixes": func(r *stream) Odometry {
			r.tf("map", "a/odom", r.now, at(10, 20, 0))
			r.tf("a/odom", "a/base_link", r.now, at(r.x, 0, 0))
			r.tf("odom", "base_link", r.now, at(7, 7, 0))
			return Odometry{"a/odom", "", r.now, at(2*r.x, 0, 0)}
		},
		"TF has only the odometry's frame": func(r *stream) Odometry { return r.odometry(at(r.x, 0, 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newStream(t)
			next := func() Odometry { r.amcl(); return report(r) }
			r.run(6, false, "", next)
			r.run(100, true, "", next)
		})
	}
}

func TestTheTopicIsNotBelievedBeforeTFHasHadItsTime(t *testing.T) {
	r := newStream(t)
	r.run(3, true, CodeNoTransform, func() Odometry { r.amcl(); return r.odometry(at(0.7+r.x, 0, 0)) })
	r.run(3, true, "", func() Odometry {
		r.tf("odom", "base_link", r.now, at(r.x, 0, 0))
		return r.odometry(at(0.7+r.x, 0, 0))
	})
}

func TestEveryLinkGoesStaleWhenItsStampStops(t *testing.T) {
	for _, frozen := range []string{"odom", "base_link"} {
		r := newStream(t)
		stamps := map[string]time.Duration{}
		report := func(frozen string) func() Odometry {
			return func() Odometry {
				for _, e := range []Edge{{"map", "odom", 0, at(10, 20, 0)}, {"odom", "base_link", 0, at(r.x, 0, 0)}} {
					if e.Child != frozen {
						stamps[e.Child] = r.now
					}
					r.tf(e.Parent, e.Child, stamps[e.Child], e.Transform)
				}
				return r.odometry(at(r.x, 0, 0))
			}
		}
		r.run(5, true, "", report(""))
		r.run(20, true, "", report(frozen))
		if words := r.run(50, true, CodeStaleTransform, report(frozen)); !strings.Contains(words, `to "`+frozen+`" on /tf is stale: it still arrives`) {
			t.Error(words)
		}
		r.run(5, true, "", report(""))
	}
}

func TestStampsThatAreZeroOrSetBackStayFresh(t *testing.T) {
	for _, stamp := range []func(now time.Duration) time.Duration{
		func(time.Duration) time.Duration { return 0 },
		func(now time.Duration) time.Duration { return now % (7 * s) },
	} {
		r := newStream(t)
		r.run(200, true, "", func() Odometry {
			r.tf("map", "odom", stamp(r.now), at(10, 20, 0))
			r.tf("odom", "base_link", stamp(r.now), at(r.x, 0, 0))
			return r.odometry(at(r.x, 0, 0))
		})
	}
}

func TestOdometryThatResetsIsRefusedUntilTheLocaliserMakesUpForIt(t *testing.T) {
	for _, inTF := range []bool{false, true} {
		for _, rolled := range []float64{0, 0.07} {
			r := newStream(t)
			var zero, origin float64
			report := func() Odometry {
				if r.tf("map", "odom", r.now, at(10+origin, 20, 0)); inTF {
					r.tf("odom", "base_link", r.now, at(r.x-zero, 0, 0))
				}
				return r.odometry(at(r.x-zero, 0, 0))
			}
			r.run(60, false, "", report)
			zero = r.x + 0.1 - rolled
			r.run(100, true, CodeOdometryReset, report)
			origin = zero
			r.run(20, true, "", report)

			zero = r.x + 0.1 // this time the localiser is quicker than the odometry
			origin = zero
			r.run(20, true, "", report)
		}
	}
}

func TestOneMessageOfZerosIsNoLastingReset(t *testing.T) {
	r := newStream(t)
	r.run(60, false, "", r.sound)
	r.run(1, true, CodeOdometryReset, func() Odometry { return r.odometry(identity) })
	r.run(20, true, "", r.sound)
}

func TestTwoPublishersAreNamed(t *testing.T) {
	for _, every := range []time.Duration{100 * ms, s} {
		r := newStream(t)
		words := r.run(45, false, CodeTwoPublishers, func() Odometry {
			if r.now%every == 0 {
				r.tf("map", "odom", r.now, at(10.4, 20, 0))
			}
			return r.sound()
		})
		r.run(35, false, "", r.sound)

		r.CountPublishers("a", func() int { return 2 })
		words += r.run(45, false, CodeTwoPublishers, func() Odometry {
			if r.now%every == 0 {
				r.Pose(r.now, "a", r.odometry(identity))
			}
			return r.sound()
		})
		r.run(35, false, "", r.sound)
		if !strings.Contains(words, `transform to "odom" on /tf`) || !strings.Contains(words, "a/odom has 2 publishers") {
			t.Error(words)
		}
	}
}

func TestANoisyHeadingFarFromTheOdometrysOriginIsOnePublisher(t *testing.T) {
	r, random := newStream(t), rand.New(rand.NewPCG(1, 1))
	r.run(2000, true, "", func() Odometry {
		odometry := at(r.x, 0, 0)
		r.tf("odom", "base_link", r.now, odometry)
		r.tf("map", "odom", r.now, at(10+r.x, 20, 0.02*random.Float64()).compose(odometry.inverse()))
		return r.odometry(odometry)
	})
}

func TestSuspectsAreNamedAndStillUsed(t *testing.T) {
	for name, c := range map[string]struct {
		child      string
		age, lag   time.Duration
		publishers int
		want       []model.Code
	}{
		"sound":            {child: "a/base_footprint", age: 30 * ms},
		"another clock":    {age: time.Minute},
		"a clock ahead":    {age: -s},
		"late, as is said": {age: 400 * ms, lag: 400 * ms},
		"late":             {age: 400 * ms, want: []model.Code{CodeLateOdometry}},
		"a sensor":         {child: "laser", want: []model.Code{CodeSensorFrame}},
		"a spare driver":   {publishers: 2, want: []model.Code{CodeTwoPublishers}},
	} {
		r := newStream(t, "localization=none")
		r.CountPublishers("a", func() int { return c.publishers })
		r.run(50, true, "", func() Odometry { return Odometry{"map", c.child, r.now - c.age, at(10+r.x, 20, 0)} })
		var got []model.Code
		for _, a := range r.Suspects("a", c.lag) {
			got = append(got, a.Code)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestOdometryThatIsZeroAfterARebootIsAReset(t *testing.T) {
	r := newStream(t)
	r.run(60, false, "", r.sound)
	r.now += time.Minute // long enough to have driven there
	r.run(20, true, CodeOdometryReset, func() Odometry {
		r.amcl()
		return r.odometry(identity)
	})
}

func TestWheelOdometryThatResetsUnderAFilterMovesNothing(t *testing.T) {
	r := newStream(t)
	var zero float64
	report := func() Odometry {
		if r.amcl(); r.now%(500*ms) == 0 {
			r.tf("odom", "base_link", r.now-200*ms, at(r.x-0.2, 0, 0))
		}
		return r.odometry(at(r.x-zero, 0, 0))
	}
	r.run(63, false, "", report)
	zero = r.x
	for range 10 {
		r.now, r.x = r.now+100*ms, r.x+0.1
		if pose, problem := r.Pose(r.now, "a", report()); problem != nil || math.Abs(pose.X-10-r.x) > 0.75 {
			t.Fatalf("after %.1f m it is put at %.2f, behind TF: %+v", r.x, pose, problem)
		}
	}
	r.run(20, true, "", report)
}
