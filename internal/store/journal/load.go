package journal

import (
	"slices"
	"strings"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/model"
)

// Load returns what a coordinator needs to carry on. Its tasks are the last few that ended, oldest
// first, and then the open ones in the order of submission. Its epoch is above all that was stored.
func (j *Journal) Load(ended int) (m model.Memory, err error) {
	err = j.view(func(tx *bbolt.Tx) error {
		l, err := readLedger(tx)
		if err != nil {
			return err
		}
		m.Epoch, m.Behind = l.epoch, j.behind
		if m.Floor, err = decode(tx.Bucket(metaBucket).Get(floorKey), codec.Floor); err != nil {
			return err
		}
		if m.Robots, err = robots(tx); err != nil {
			return err
		}
		if m.Tasks, err = last(tx.Bucket(endedBucket), ended, codec.TaskStatus); err != nil {
			return err
		}
		open, err := last(tx.Bucket(openBucket), -1, codec.TaskStatus)
		if err != nil {
			return err
		}
		m.Tasks = append(m.Tasks, open...)
		return tx.Bucket(removedBucket).ForEach(func(name, _ []byte) error {
			m.Removed = append(m.Removed, string(name))
			return nil
		})
	})
	return m, j.explain(err)
}

// robots returns the robots' records of both formats, by name.
func robots(tx *bbolt.Tx) ([]model.RobotRecord, error) {
	records, err := last(tx.Bucket(robotsBucket), -1, codec.RobotRecord1)
	if err != nil {
		return nil, err
	}
	newer, err := last(tx.Bucket(robots2Bucket), -1, codec.RobotRecord)
	records = append(records, newer...)
	slices.SortFunc(records, func(a, b model.RobotRecord) int { return strings.Compare(a.Name, b.Name) })
	return records, err
}

// last returns a bucket's last n values in order, or all of them if n is negative.
func last[T any](bucket *bbolt.Bucket, n int, code func(*codec.Coder, *T)) ([]T, error) {
	if bucket == nil {
		return nil, nil
	}
	var values []T
	cursor := bucket.Cursor()
	for key, data := cursor.Last(); key != nil && len(values) != n; key, data = cursor.Prev() {
		value, err := decode(data, code)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	slices.Reverse(values)
	return values, nil
}

// Task returns the stored status of a task, open or ended.
func (j *Journal) Task(id string) (status model.TaskStatus, found bool, err error) {
	err = j.view(func(tx *bbolt.Tx) (err error) {
		key := tx.Bucket(idsBucket).Get([]byte(id))
		if key == nil {
			return nil
		}
		data := tx.Bucket(endedBucket).Get(key)
		if data == nil {
			data = tx.Bucket(openBucket).Get(key)
		}
		status, err = decode(data, codec.TaskStatus)
		found = err == nil
		return err
	})
	return status, found, j.explain(err)
}
