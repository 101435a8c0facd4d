package taskcsv

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
)

func load(text, batch string) (*File, error) { return Load("-", strings.NewReader(text), batch) }

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	const clean = "id,pickup,delivery,priority\n007,Süd,\"12,7\",-2\nb,dock 1,Süd,\n"
	want := []api.Task{{ID: "007", Pickup: "Süd", Delivery: "12,7", Priority: -2}, {ID: "b", Pickup: "dock 1", Delivery: "Süd"}}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		"id\tpickup\tdelivery\tpriority\r\n007\tSüd\t12,7\t-2\r\nb\tdock 1\tSüd\t\r\n")
	for name, text := range map[string]string{
		"clean":           clean,
		"BOM and CRLF":    "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"Windows-1252":    strings.ReplaceAll(clean, "ü", "\xfc"),
		"Cyrillic notes":  "\xd6\xe5\xf5\nid;from;to;priority;note\n007;S\xfcd;12,7;-2;\xd6\xe5\xf5\nb;dock 1;S\xfcd",
		"UTF-16 and tabs": wide,
		"semicolons":      "sep=;\nID;Pickup;DELIVERY;Priority\n007;Su\u0308d;12,7;-2,0\nb;dock 1;Süd",
		"title and gaps":  "Orders, \"Monday\" morning\n,,,,\n,id,pickup,delivery,priority,\n\n,007,Süd,\"12,7\",\u22122,\n,,,,,\n,b,dock 1,Süd,0,\n \n",
		"other headings":  "To , From,Note,Task ID,priority\n \"12,7\", Süd\u00a0,\"two\nlines\",007,-2\nSüd,dock 1,,b\n",
	} {
		file, err := load(text, "")
		if err != nil || !slices.Equal(file.Tasks, want) {
			t.Errorf("%s: got %+v, %v", name, file, err)
		}
	}
}

func TestMadeUpIDsDependOnTheTasksAlone(t *testing.T) {
	ids := func(text, batch string) string {
		t.Helper()
		file, err := load(text, batch)
		if err != nil {
			t.Fatal(err)
		}
		return file.Tasks[0].ID + " " + file.Tasks[1].ID
	}
	// A change to these would have a file that was submitted before an upgrade done again after it.
	const twice, want = "pickup,delivery\na,b\na,b\n", "csv-842211e44c-1 csv-842211e44c-2"
	for _, text := range []string{twice, "\ufeffDelivery;Pickup;Priority\r\n\r\nb;a;0\r\nb;a;\r\n"} {
		if got := ids(text, ""); got != want {
			t.Errorf("%q has the ids %s, not %s", text, got, want)
		}
	}
	if ids(twice+"a,c\n", "") == want {
		t.Error("another list has the same ids")
	}
	if got := ids(twice, "mon") + " " + ids("id,from,to\nx,a,b\ny,a,b", "mon"); got != "mon-1 mon-2 mon-x mon-y" {
		t.Errorf("a batch has the ids %s", got)
	}
}

func TestProblemsAreNamedByLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                              "no row names a pickup and a delivery",
		"a,b\nc,d\n":                                    "no row names a pickup and a delivery",
		"task1,pickup2,delivery3\nt,a,b\n":              "no row names a pickup and a delivery",
		"pickup,delivery\n,\n":                          "no tasks",
		"pickup,from,delivery\n":                        `:1: both "pickup" and "from"`,
		"pickup,delivery,priorty\na,b,1":                "did you mean priority",
		"pickup,delivery\n\n12,7,dock\n":                ":3: the row has 3 values",
		"pickup,delivery\na,\n,b\n":                     ":2: the delivery is empty\nstandard input:3: the pickup is empty",
		"id,pickup,delivery\n,a,b\n":                    ":2: the id is empty",
		"id,pickup,delivery\n1,a,b\n1,a,b\n":            `:3: the id "1" is on line 2 too`,
		"pickup,delivery,priority\na,b,high":            `:2: the priority "high"`,
		"pickup;delivery;priority\na;b;1.000":           `:2: the priority "1.000"`,
		"pickup,delivery,priority\na,b,1.5":             `:2: the priority "1.5"`,
		"pickup,delivery\n\"a,b\nc,d\n":                 ":2: a quote is out of place",
		"pickup,delivery\n\xd6\xe5\xf5,b\n":             ":2: the pickup is neither UTF-8 nor Western European",
		"PK\x03\x04\x14\x00":                            "not a text file",
		strings.Repeat("\n", MaxBytes+1):                "limit of 16 MiB",
		"from,to" + strings.Repeat("\na,b", MaxTasks+1): "100000 tasks at most",
	} {
		if file, err := load(text, ""); file != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

// FuzzLoad checks that whatever is accepted is a sound list, and reads the same once it is written out cleanly.
func FuzzLoad(f *testing.F) {
	f.Add("id,pickup,delivery,priority\n1,a,\"12,7\",3\n")
	f.Add("\ufefftitle\r\nFrom;To;x\r\na;b;\"c\"\"\"\r\n;;\r\n")
	f.Add("pickup\tdelivery\n a \tb\t\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := load(text, "")
		if err != nil {
			return
		}
		rows, seen := [][]string{{"id", "pickup", "delivery", "priority"}}, map[string]bool{"": true}
		for _, task := range file.Tasks {
			if seen[task.ID] || task.Pickup == "" || task.Delivery == "" || len(file.Lines) != len(file.Tasks) {
				t.Fatalf("accepted %+v", file)
			}
			seen[task.ID] = true
			rows = append(rows, []string{task.ID, task.Pickup, task.Delivery, fmt.Sprint(task.Priority)})
		}
		var clean bytes.Buffer
		if err := csv.NewWriter(&clean).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		if again, err := load(clean.String(), ""); err != nil || !slices.Equal(again.Tasks, file.Tasks) {
			t.Fatalf("%+v became %+v, %v", file.Tasks, again, err)
		}
	})
}
