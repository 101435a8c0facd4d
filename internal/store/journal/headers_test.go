package journal

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/model"
)

// tears are ways to lose the header page, given the other one.
var tears = map[string]func(page, other []byte){
	"zeros":          func(page, _ []byte) { clear(page) },
	"noise":          func(page, _ []byte) { testkit.Must(rand.NewChaCha8([32]byte{}).Read(page)) },
	"half written":   func(page, _ []byte) { clear(page[headerSize+metaSize/2:]) },
	"page size":      func(page, _ []byte) { page[headerSize+9] ^= 0x30 },
	"a later commit": func(page, _ []byte) { page[headerSize+55] ^= 0x40 },
	"the other page": func(page, other []byte) { copy(page, other) },
}

func tear(t *testing.T, path string, id int, how func(page, other []byte)) {
	data := testkit.Must(os.ReadFile(path))
	how(data[id*pageSize:][:pageSize], data[(1-id)*pageSize:][:pageSize])
	check(t, os.WriteFile(path, data, 0o644))
}

func mustBeSound(t *testing.T, path string) {
	t.Helper()
	data := testkit.Must(os.ReadFile(path))
	if h := testkit.Must(readHeaders(bytes.NewReader(data), int64(len(data)))); h.marred || h.unused {
		t.Errorf("the headers say %+v", h)
	}
	db := testkit.Must(bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true}))
	check(t, errors.Join(db.View(func(tx *bbolt.Tx) error { return <-tx.Check() }), db.Close()))
}

func TestOneTornHeaderCostsAtMostTheLastWrite(t *testing.T) {
	outputs := append([]model.Output{ended(0, 150)}, history...)
	for name, how := range tears {
		for writes := 1; writes <= len(outputs); writes++ {
			for id := range 2 {
				t.Run(fmt.Sprintf("%s in page %d after %d writes", name, id, writes), func(t *testing.T) {
					kept := writes
					if lastCommit := 2 + writes; id == lastCommit%2 {
						kept--
					}
					want := testkit.Must(load(written(t, quick, outputs[:kept]...)))
					want.Behind = true
					path := written(t, quick, outputs[:writes]...)
					tear(t, path, id, how)
					if got := testkit.Must(load(path)); !reflect.DeepEqual(got, want) {
						t.Errorf("loaded %+v\nwant %+v", got, want)
					}
					mustBeSound(t, path)
				})
			}
		}
	}
}

func TestBehindLastsUntilACoordinatorStoresSomething(t *testing.T) {
	path := unpacked(t, 1)
	tear(t, path, 1, tears["zeros"])
	for i, free := range []int64{0, 1 << 30, 1 << 30} { // the first start cannot even write the header again
		j := testkit.Must(Open(path, floor(), Options{SimulatedDisk: func() int64 { return free }}))
		if err := j.Store(model.Output{}); (err == nil) != (free > 0) || !testkit.Must(j.Load(0)).Behind {
			t.Errorf("start %d is not behind, or its write said %v", i, err)
		}
		check(t, j.Close())
	}
	if format := formatOf(t, path); format != "tokenfleet journal 2" {
		t.Errorf("a reader of %q would overlook the mark", format)
	}
	j := testkit.Must(Open(path, floor(), quick))
	check(t, j.Store(history[1]))
	if behind := testkit.Must(j.Load(0)).Behind; j.Close() != nil || behind || testkit.Must(load(path)).Behind {
		t.Error("it is still behind")
	}
}

func TestAHeaderWhoseChecksumHoldsLosesNothing(t *testing.T) {
	for id := range 2 {
		path := written(t, quick, history...)
		tear(t, path, id, func(page, _ []byte) { copy(page, "sixteen bad ones") })
		if got := testkit.Must(load(path)); !reflect.DeepEqual(got, sample) {
			t.Errorf("page %d: loaded %+v", id, got)
		}
		mustBeSound(t, path)
	}
}

func TestATornHeaderExcusesNothingElse(t *testing.T) {
	path := written(t, quick, history...)
	tear(t, path, 0, tears["noise"])
	other := floor()
	other.CellSize = 2
	refused(t, path, other, ErrOtherSite, "set journal to another path")
	tear(t, path, 1, tears["zeros"])
	refused(t, path, floor(), ErrDamaged, "neither of its headers")
}

func TestAJournalThatWasTornInItsCreationIsNew(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	edit(t, path, nil)
	first := testkit.Must(os.ReadFile(path))
	var torn [][]byte
	for _, size := range []int{100, 512, pageSize, pageSize + 40, 2 * pageSize, 3*pageSize + 512} {
		torn = append(torn, first[:size])
	}
	for lost := range 1 << firstPages {
		data := bytes.Clone(first)
		for id := range firstPages {
			if lost&(1<<id) != 0 {
				clear(data[id*pageSize:][:pageSize])
			}
		}
		torn = append(torn, data)
	}
	formatting := testkit.Must(os.ReadFile(written(t, quick)))
	tears["half written"](formatting[:pageSize], nil)
	for i, data := range append(torn, formatting) {
		check(t, os.WriteFile(path, data, 0o644))
		j, err := Open(path, floor(), quick)
		if err != nil || !j.Created() || !reflect.DeepEqual(testkit.Must(j.Load(1)), model.Memory{}) {
			t.Fatalf("file %d is not new: %v", i, err)
		}
		check(t, errors.Join(j.Store(history[0]), j.Store(history[1]), j.Close()))
		if got := testkit.Must(load(path)); !reflect.DeepEqual(got, sample) {
			t.Errorf("file %d: loaded %+v", i, got)
		}
	}
}

func TestAJournalThatIsCutShortIsNotNew(t *testing.T) {
	path := written(t, quick, history...)
	whole := testkit.Must(os.ReadFile(path))
	for _, size := range []int{1, 8, 40, 100, 512, pageSize, 2 * pageSize, firstPages * pageSize} {
		check(t, os.WriteFile(path, whole[:size], 0o644))
		refused(t, path, floor(), ErrDamaged, "move the file away")
	}
}
