package journal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The buckets. A number as a key has eight bytes, big-endian, so that keys sort as numbers do.
var (
	metaBucket    = []byte("meta")
	robotsBucket  = []byte("robots")  // name: RobotRecord1, until the robot's next record goes into robots2
	removedBucket = []byte("removed") // name: 1
	openBucket    = []byte("open")    // number, in the order of submission: TaskStatus
	endedBucket   = []byte("ended")   // number, in the order of ending: TaskStatus
	idsBucket     = []byte("ids")     // task id: its number
	robots2Bucket = []byte("robots2") // name: RobotRecord

	// firstBuckets are those of format 1, which every journal has.
	firstBuckets = [][]byte{metaBucket, robotsBucket, removedBucket, openBucket, endedBucket, idsBucket}
	// laterBuckets are each made by their first record, which also raises the format. A missing one reads as empty.
	laterBuckets = [][]byte{robots2Bucket}
)

// The keys of the meta bucket.
var (
	formatKey = []byte("format") // formatLine, in every version
	siteKey   = []byte("site")   // describe
	floorKey  = []byte("floor")  // FloorRecord
	ledgerKey = []byte("ledger") // ledger
	behindKey = []byte("behind") // 1, while Journal.behind holds
)

const formatLine = "tokenfleet journal %d"

// ledger is the journal's account of itself, rewritten by every commit.
type ledger struct {
	// sum adds up the checksums of all other records, so that one which is changed, lost or added shows.
	sum uint64
	// epoch lies above every plan version and released index that was ever stored, those of removed robots too.
	epoch      uint64
	lastNumber uint64 // tasks take a new one when they are submitted, and again when they end
	ended      uint64 // records in the ended bucket
}

func codeLedger(c *codec.Coder, l *ledger) {
	codec.Uint(c, &l.epoch)
	codec.Uint(c, &l.lastNumber)
	codec.Uint(c, &l.ended)
	sealed := l.sum + l.seal()
	codec.Uint(c, &sealed)
	l.sum = sealed - l.seal()
}

// seal brings the ledger's own figures under its sum.
func (l *ledger) seal() uint64 {
	return checksum(number(l.epoch), number(l.lastNumber), number(l.ended))
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(bucket, key, value []byte) uint64 {
	sum := uint32(len(key))
	for _, part := range [][]byte{bucket, key, value} {
		sum = crc32.Update(sum, castagnoli, part)
	}
	return uint64(sum)
}

func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

func decode[T any](data []byte, code func(*codec.Coder, *T)) (T, error) {
	value, err := codec.Decode(data, code)
	if err != nil {
		return value, damaged("%v", err)
	}
	return value, nil
}

func readLedger(tx *bbolt.Tx) (ledger, error) {
	return decode(tx.Bucket(metaBucket).Get(ledgerKey), codeLedger)
}

// checkRecords returns an error unless the journal is of a known format and of this site, and holds just what was written to it.
func checkRecords(tx *bbolt.Tx, site *planning.Site) error {
	var version int
	if meta := tx.Bucket(metaBucket); meta != nil {
		_, _ = fmt.Sscanf(string(meta.Get(formatKey)), formatLine, &version) // anything else leaves 0
	}
	if version > Version {
		return fmt.Errorf("%w (format %d; this one reads up to %d)", ErrNewer, version, Version)
	}
	if version < 1 {
		return damaged("it does not say that it is a tokenfleet journal")
	}
	for _, name := range firstBuckets {
		if tx.Bucket(name) == nil {
			return damaged("its %s are missing", name)
		}
	}
	var sum uint64
	for _, name := range slices.Concat(firstBuckets, laterBuckets) {
		bucket := tx.Bucket(name)
		if bucket == nil {
			continue // if it had records, the sum shows it
		}
		cursor := bucket.Cursor()
		for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
			if value == nil && bucket.Bucket(key) != nil {
				return damaged("a record among its %s is malformed", name)
			}
			sum += checksum(name, key, value)
		}
	}
	l, err := readLedger(tx)
	if err != nil {
		return err
	}
	if sum-checksum(metaBucket, ledgerKey, tx.Bucket(metaBucket).Get(ledgerKey)) != l.sum {
		return damaged("its records do not match their checksum")
	}
	if stored, given := string(tx.Bucket(metaBucket).Get(siteKey)), describe(site); stored != given {
		return fmt.Errorf("%w (%s; this one has %s)", ErrOtherSite, stored, given)
	}
	return nil
}
