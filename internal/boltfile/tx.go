package boltfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"go.etcd.io/bbolt"
)

// Tx is a transaction on buckets of checksummed values. A missing bucket reads
// as empty. Keys and values that it returns are valid only until it ends.
type Tx struct{ tx *bbolt.Tx }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers the key too, so that a value cannot pass under another's.
func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

func unseal(bucket string, key, sealed []byte) ([]byte, error) {
	if len(sealed) < crc32.Size || binary.LittleEndian.Uint32(sealed) != checksum(key, sealed[crc32.Size:]) {
		return nil, fmt.Errorf("%w: one of its %s fails its checksum", ErrDamaged, bucket)
	}
	return sealed[crc32.Size:], nil
}

// Key turns a number into a key that sorts as the number does.
func Key(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

// Number is the inverse of Key. A key of another size gives 0.
func Number(key []byte) uint64 {
	if len(key) != 8 {
		return 0
	}
	return binary.BigEndian.Uint64(key)
}

// Get returns a key's value, or nil if it has none.
func (t Tx) Get(bucket string, key []byte) ([]byte, error) {
	b := t.tx.Bucket([]byte(bucket))
	if b == nil {
		return nil, nil
	}
	sealed := b.Get(key)
	if sealed == nil {
		return nil, nil
	}
	return unseal(bucket, key, sealed)
}

// Each visits a bucket in the order of its keys. visit must not change the bucket.
func (t Tx) Each(bucket string, visit func(key, value []byte) error) error {
	b := t.tx.Bucket([]byte(bucket))
	if b == nil {
		return nil
	}
	return b.ForEach(func(key, sealed []byte) error {
		value, err := unseal(bucket, key, sealed)
		if err != nil {
			return err
		}
		return visit(key, value)
	})
}

// Keys returns copies of a bucket's keys, in order, without checking their values.
func (t Tx) Keys(bucket string) [][]byte {
	var keys [][]byte
	if b := t.tx.Bucket([]byte(bucket)); b != nil {
		c := b.Cursor()
		for key, _ := c.First(); key != nil; key, _ = c.Next() {
			keys = append(keys, bytes.Clone(key[:min(len(key), bbolt.MaxKeySize)]))
		}
	}
	return keys
}

// Put sets a key's value. Many puts in one transaction should come in the order of their keys.
func (t Tx) Put(bucket string, key, value []byte) error {
	b, err := t.tx.CreateBucketIfNotExists([]byte(bucket))
	if err != nil {
		return err
	}
	b.FillPercent = 0.95 // rows are mostly appended
	sealed := make([]byte, crc32.Size, crc32.Size+len(value))
	binary.LittleEndian.PutUint32(sealed, checksum(key, value))
	return b.Put(key, append(sealed, value...))
}

// Delete removes a key, if it is there.
func (t Tx) Delete(bucket string, key []byte) error {
	if b := t.tx.Bucket([]byte(bucket)); b != nil {
		return b.Delete(key)
	}
	return nil
}

// Clear removes a bucket, if it is there.
func (t Tx) Clear(bucket string) error {
	if t.tx.Bucket([]byte(bucket)) == nil {
		return nil
	}
	return t.tx.DeleteBucket([]byte(bucket))
}

// Next returns a number that the bucket has never given before, starting at 1.
func (t Tx) Next(bucket string) (uint64, error) {
	b, err := t.tx.CreateBucketIfNotExists([]byte(bucket))
	if err != nil {
		return 0, err
	}
	return b.NextSequence()
}

// Size returns the bytes of the file that are in use.
func (t Tx) Size() int64 { return t.tx.Size() }
