package journal

import (
	"bytes"
	"fmt"
	"slices"
	"syscall"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Needed reports whether out holds anything to store.
func Needed(out model.Output) bool {
	return len(out.Tasks)+len(out.Robots)+len(out.Removed) > 0 || out.Floor != nil
}

// Store writes what a tick changed, all of it or nothing, and returns once it is on the disk.
// It commits even if out is empty, which tests whether the disk takes writes.
func (j *Journal) Store(out model.Output) error {
	if j.options.SimulatedDisk != nil && j.options.SimulatedDisk() <= 0 {
		return j.explain(syscall.ENOSPC)
	}
	// A commit hides that one was lost. So it is marked, until a coordinator has stored what it made of that.
	behind := j.behind && !Needed(out)
	err := j.update(func(w *writer) {
		if behind {
			w.put(metaBucket, behindKey, []byte{1})
			w.raiseFormat()
		} else if j.behind {
			w.delete(metaBucket, behindKey)
		}
		for _, name := range out.Removed {
			w.delete(robotsBucket, []byte(name))
			w.delete(robots2Bucket, []byte(name))
			w.put(removedBucket, []byte(name), []byte{1})
		}
		if len(out.Removed) > 0 || !j.pruned {
			w.forgetUnlisted(j.listed)
		}
		for _, record := range out.Robots {
			w.robot(record)
		}
		for _, status := range out.Tasks {
			w.task(status)
		}
		if out.Floor != nil {
			w.put(metaBucket, floorKey, codec.Encode(*out.Floor, codec.Floor))
		}
		w.forgetOldest(uint64(j.options.Keep))
	})
	if err == nil {
		j.behind, j.pruned = behind, true
	}
	return j.explain(err)
}

// writer changes records and keeps the ledger true. After an error it does nothing.
type writer struct {
	tx     *bbolt.Tx
	ledger ledger
	err    error
}

func (j *Journal) update(change func(*writer)) error {
	return j.use(func() error {
		return j.db.Update(func(tx *bbolt.Tx) error {
			w := writer{tx: tx}
			if tx.Bucket(metaBucket) != nil {
				w.ledger, w.err = readLedger(tx)
			}
			change(&w)
			if w.err != nil {
				return w.err
			}
			return tx.Bucket(metaBucket).Put(ledgerKey, codec.Encode(w.ledger, codeLedger))
		})
	})
}

func (w *writer) format(site *planning.Site) {
	for _, name := range firstBuckets {
		if w.err == nil {
			_, w.err = w.tx.CreateBucket(name)
		}
	}
	w.raiseFormat()
	w.put(metaBucket, siteKey, []byte(describe(site)))
	w.put(metaBucket, floorKey, codec.Encode(model.FloorRecord{}, codec.Floor))
}

// raiseFormat makes an older tokenfleet refuse the file, for it would not see all the records.
func (w *writer) raiseFormat() { w.put(metaBucket, formatKey, fmt.Appendf(nil, formatLine, Version)) }

func (w *writer) put(name, key, value []byte) {
	if w.err != nil {
		return
	}
	bucket := w.tx.Bucket(name)
	if bucket == nil {
		if bucket, w.err = w.tx.CreateBucket(name); w.err == nil {
			w.raiseFormat()
		}
		if w.err != nil {
			return
		}
	}
	if old := bucket.Get(key); old != nil {
		w.ledger.sum -= checksum(name, key, old)
	}
	w.ledger.sum += checksum(name, key, value)
	w.err = bucket.Put(key, value)
}

// delete reports whether there was such a record.
func (w *writer) delete(name, key []byte) bool {
	bucket := w.tx.Bucket(name)
	if w.err != nil || bucket == nil {
		return false
	}
	old := bucket.Get(key)
	if old != nil {
		w.ledger.sum -= checksum(name, key, old)
		w.err = bucket.Delete(key)
	}
	return old != nil
}

// robot keeps all of a robot in one record, so that a release changes the pages of one bucket only.
func (w *writer) robot(r model.RobotRecord) {
	name := []byte(r.Name)
	w.delete(removedBucket, name)
	w.delete(robotsBucket, name)
	w.put(robots2Bucket, name, codec.Encode(r, codec.RobotRecord))
	// The plan that a robot gets when it is removed has no record, and takes one more version.
	w.ledger.epoch = max(w.ledger.epoch, r.Version+2, r.FirstIndex+uint64(len(r.Released))+1)
}

func (w *writer) task(status model.TaskStatus) {
	if w.err != nil {
		return
	}
	id, value := []byte(status.Task.ID), codec.Encode(status, codec.TaskStatus)
	key := bytes.Clone(w.tx.Bucket(idsBucket).Get(id))
	if key != nil && w.delete(endedBucket, key) {
		w.ledger.ended--
		key = nil
	}
	if key != nil && status.State.Ended() {
		w.delete(openBucket, key)
		key = nil
	}
	if key == nil {
		w.ledger.lastNumber++
		key = number(w.ledger.lastNumber)
		w.put(idsBucket, id, key)
	}
	bucket := openBucket
	if status.State.Ended() {
		bucket = endedBucket
		w.ledger.ended++
	}
	w.put(bucket, key, value)
}

// forgetUnlisted drops the marks of removed robots that the site does not list, so that listing one brings it back.
func (w *writer) forgetUnlisted(listed []planning.Robot) {
	var names [][]byte
	cursor := w.tx.Bucket(removedBucket).Cursor()
	for name, _ := cursor.First(); name != nil; name, _ = cursor.Next() {
		if !slices.ContainsFunc(listed, func(r planning.Robot) bool { return r.Name == string(name) }) {
			names = append(names, bytes.Clone(name))
		}
	}
	for _, name := range names {
		w.delete(removedBucket, name)
	}
}

// forgetOldest bounds the file: bbolt uses the freed pages again.
func (w *writer) forgetOldest(keep uint64) {
	if w.err != nil || w.ledger.ended <= keep {
		return
	}
	// A cursor must not be used across deletions, so the records are listed first.
	var keys, ids [][]byte
	cursor := w.tx.Bucket(endedBucket).Cursor()
	for key, value := cursor.First(); key != nil && w.err == nil && w.ledger.ended > keep; key, value = cursor.Next() {
		var status model.TaskStatus
		status, w.err = decode(value, codec.TaskStatus)
		keys, ids = append(keys, bytes.Clone(key)), append(ids, []byte(status.Task.ID))
		w.ledger.ended--
	}
	for i := range keys {
		w.delete(endedBucket, keys[i])
		w.delete(idsBucket, ids[i])
	}
}
