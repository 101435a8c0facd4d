package fleetnode

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

func TestARobotsAlertLastsWhileItIsRepeated(t *testing.T) {
	r, now := reports{}, time.Unix(100, 0)
	lasting, passing := model.Alert{Robot: "a", Code: "x", Message: "one"}, model.Alert{Robot: "a", Code: "x", Message: "two"}
	r.take(lasting, now)
	r.take(passing, now)
	r.take(lasting, now.Add(3*time.Second))
	for _, c := range []struct{ seconds, want int }{{3, 2}, {5, 1}, {8, 0}} {
		if got := r.alerts(now.Add(time.Duration(c.seconds) * time.Second)); len(got) != c.want || c.want > 0 && got[0] != lasting {
			t.Errorf("after %d s: %v", c.seconds, got)
		}
	}
}

func TestARobotsAlertsAreBounded(t *testing.T) {
	r, now := reports{}, time.Unix(100, 0)
	for i := range 1000 {
		r.take(model.Alert{Robot: "a", Message: fmt.Sprint(i, strings.Repeat("é", 1000))}, now)
	}
	got := r.alerts(now)
	if len(got) != robotconfig.MaxAlerts || len(got[0].Message) > longestText || !utf8.ValidString(got[0].Message) {
		t.Errorf("%d alerts, the first %q", len(got), got[0].Message)
	}
}
