//go:build linux

package gztransport

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

// Every Gazebo process announces its topics to this multicast group, once a second.
var group = netip.MustParseAddrPort("239.255.0.7:10317")

const wireVersion = 10

// The kinds of gz.msgs.Discovery that are used here.
const (
	advertise     = 1
	heartbeat     = 4
	bye           = 5
	newConnection = 6 // a subscriber's answer to advertise, without which the publisher sends nothing
)

// announcement is a gz.msgs.Discovery. The fields from topic on are empty in a heartbeat and a bye.
type announcement struct {
	kind                        uint64
	process                     string // the sender
	topic, address, messageType string
	publisher                   string // in a newConnection: the process that it answers
}

func (a announcement) encode() []byte {
	m := Message{}.WithInt(2, wireVersion).WithText(3, a.process).WithInt(4, a.kind)
	if a.topic != "" {
		const scopeAll = 2
		m = m.WithChild(7, Message{}.WithText(1, a.topic).WithText(2, a.address).WithText(3, a.process).
			WithText(4, a.process).WithInt(5, scopeAll).
			WithChild(6, Message{}.WithText(1, a.publisher).WithText(2, a.messageType)))
	}
	return append(binary.LittleEndian.AppendUint16(nil, uint16(len(m))), m...)
}

func decodeAnnouncement(packet []byte) (a announcement, ok bool) {
	if len(packet) < 2 || int(binary.LittleEndian.Uint16(packet)) != len(packet)-2 {
		return a, false
	}
	m := Message(packet[2:])
	topic := m.Child(7)
	return announcement{
		kind: m.Int(4), process: m.Text(3), topic: topic.Text(1), address: topic.Text(2),
		publisher: topic.Child(6).Text(1), messageType: topic.Child(6).Text(2),
	}, m.Int(2) == wireVersion
}

// joinGroup returns a socket that hears the group, and sends to it, only on the interface with this address.
func joinGroup(ip netip.Addr) (*net.UDPConn, error) {
	config := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) (err error) {
		failed := socket.Control(func(descriptor uintptr) {
			fd, membership := int(descriptor), unix.IPMreq{Multiaddr: group.Addr().As4(), Interface: ip.As4()}
			err = errors.Join(
				unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0),
				unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, ip.As4()),
				unix.SetsockoptIPMreq(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &membership),
			)
		})
		return errors.Join(failed, err)
	}}
	conn, err := config.ListenPacket(context.Background(), "udp4", group.String())
	if err != nil {
		return nil, err
	}
	return conn.(*net.UDPConn), nil
}
