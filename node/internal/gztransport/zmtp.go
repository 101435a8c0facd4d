//go:build linux

package gztransport

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
)

// The flags of a frame in ZMTP 3.0, the protocol of ZeroMQ.
const (
	flagMore    = 1
	flagLong    = 2
	flagCommand = 4
)

const largestFrame = 16 << 20

// greet opens a connection as a socket of type "PUB" or "SUB", without security.
func greet(conn net.Conn, socketType string) (*bufio.Reader, error) {
	greeting := make([]byte, 64)
	greeting[0], greeting[9], greeting[10] = 0xff, 0x7f, 3
	copy(greeting[12:], "NULL")
	if _, err := conn.Write(greeting); err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(conn, 64<<10)
	if _, err := io.ReadFull(in, greeting); err != nil {
		return nil, err
	}
	if greeting[0] != 0xff || greeting[10] < 3 || string(greeting[12:17]) != "NULL\x00" {
		return nil, errors.New("the peer does not speak ZMTP 3 without security; unset GZ_TRANSPORT_USERNAME")
	}
	ready := binary.BigEndian.AppendUint32([]byte("\x05READY\x0bSocket-Type"), uint32(len(socketType)))
	if _, err := conn.Write(appendFrame(nil, flagCommand, append(ready, socketType...))); err != nil {
		return nil, err
	}
	_, _, err := readFrame(in) // the peer's READY
	return in, err
}

func appendFrame(out []byte, flags byte, body []byte) []byte {
	if len(body) > 255 {
		return append(binary.BigEndian.AppendUint64(append(out, flags|flagLong), uint64(len(body))), body...)
	}
	return append(append(out, flags, byte(len(body))), body...)
}

// appendParts encodes one message of several frames.
func appendParts(out []byte, parts ...[]byte) []byte {
	for _, part := range parts[:len(parts)-1] {
		out = appendFrame(out, flagMore, part)
	}
	return appendFrame(out, 0, parts[len(parts)-1])
}

func readFrame(in *bufio.Reader) (flags byte, body []byte, err error) {
	if flags, err = in.ReadByte(); err != nil {
		return 0, nil, err
	}
	var size [8]byte
	digits := size[7:]
	if flags&flagLong != 0 {
		digits = size[:]
	}
	if _, err = io.ReadFull(in, digits); err != nil {
		return 0, nil, err
	}
	length := binary.BigEndian.Uint64(size[:])
	if length > largestFrame {
		return 0, nil, fmt.Errorf("a message of %d bytes is too large", length)
	}
	body = make([]byte, length)
	_, err = io.ReadFull(in, body)
	return flags, body, err
}

// readParts returns the frames of the next message, and passes over commands.
func readParts(in *bufio.Reader) (parts [][]byte, err error) {
	for {
		flags, body, err := readFrame(in)
		if err != nil {
			return nil, err
		}
		if flags&flagCommand != 0 {
			continue
		}
		if parts = append(parts, body); flags&flagMore == 0 {
			return parts, nil
		}
	}
}
