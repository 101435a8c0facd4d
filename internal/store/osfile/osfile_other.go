//go:build !unix

package osfile

import (
	"errors"
	"os"
)

// TryLock is not supported.
func TryLock(*os.File) (bool, error) { return false, errors.ErrUnsupported }

// Duplicate is not supported.
func Duplicate(*os.File) (*os.File, error) { return nil, errors.ErrUnsupported }

// FreeSpace is never known.
func FreeSpace(*os.File) (free uint64, known bool) { return 0, false }
