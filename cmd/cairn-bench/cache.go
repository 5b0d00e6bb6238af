package main

import (
	"bytes"
	"encoding/gob"
	"os"
	"path/filepath"
)

// writeFile makes the folder if need be, and leaves no half-written file if it is interrupted.
func writeFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(path+".part", data, 0o644); err != nil {
		return err
	}
	return os.Rename(path+".part", path)
}

// cached returns the value kept at path. If there is none that it can read, it computes one.
func cached[T any](path string, compute func() (T, error)) (T, error) {
	var value T
	if data, err := os.ReadFile(path); err == nil && gob.NewDecoder(bytes.NewReader(data)).Decode(&value) == nil {
		return value, nil
	}
	value, err := compute()
	if err != nil {
		return value, err
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		return value, err
	}
	return value, writeFile(path, data.Bytes())
}
