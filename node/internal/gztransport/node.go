//go:build linux

// Package gztransport publishes and subscribes to Gazebo's topics, by speaking the protocol of Gazebo Transport.
// It has no services.
//
// It does not use Gazebo's library. That library's C interface cuts a published message at its first zero byte,
// and a Gazebo from conda needs another C++ runtime than the one that ROS has loaded.
package gztransport

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/user"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	announcePeriod = time.Second
	// writePatience is how long a subscriber may hold up Publish. It is then dropped, and connects again by itself.
	writePatience = time.Second
)

// Node is one process among Gazebo's. Call Subscribe and Advertise first, and then Run.
type Node struct {
	id, partition string
	discovery     *net.UDPConn
	listener      net.Listener
	address       string // the listener's, as ZeroMQ writes it
	subscriptions map[string][]subscription
	advertised    []announcement

	mutex       sync.Mutex
	publishers  map[string]bool // the addresses that this node reads from
	subscribers map[net.Conn]bool
}

type subscription struct {
	messageType string
	handle      func(Message)
}

// Environment returns the address and the partition that GZ_IP and GZ_PARTITION give.
// The address is loopback by default, and the partition is Gazebo's own default.
func Environment() (ip, partition string) {
	if partition = os.Getenv("GZ_PARTITION"); partition == "" {
		partition, _ = os.Hostname() // if it has none, Gazebo has none either
		if who, err := user.Current(); err == nil {
			partition += ":" + who.Username
		}
	}
	return cmp.Or(os.Getenv("GZ_IP"), "127.0.0.1"), partition
}

// New makes a node on the interface with the given address. It hears only the topics of its partition.
func New(ip, partition string) (*Node, error) {
	address, err := netip.ParseAddr(ip)
	if err != nil || !address.Is4() {
		return nil, fmt.Errorf("GZ_IP is %q; it must be an IPv4 address of this machine", ip)
	}
	n := &Node{
		id: rand.Text(), partition: strings.Trim(partition, "/"),
		subscriptions: map[string][]subscription{}, publishers: map[string]bool{}, subscribers: map[net.Conn]bool{},
	}
	if n.listener, err = net.Listen("tcp4", ip+":0"); err != nil {
		return nil, fmt.Errorf("GZ_IP is %s: %w", ip, err)
	}
	if n.discovery, err = joinGroup(address); err != nil {
		return nil, errors.Join(fmt.Errorf("joining Gazebo's discovery on %s: %w", ip, err), n.listener.Close())
	}
	n.address = "tcp://" + n.listener.Addr().String()
	return n, nil
}

func (n *Node) qualify(topic string) string {
	return "@/" + n.partition + "@/" + strings.Trim(topic, "/")
}

// Subscribe has handle called with each message of a topic, on a goroutine of the publishing process's own.
func (n *Node) Subscribe(topic, messageType string, handle func(Message)) {
	topic = n.qualify(topic)
	n.subscriptions[topic] = append(n.subscriptions[topic], subscription{messageType, handle})
}

// Advertise returns a function that publishes on a topic, from any goroutine.
func (n *Node) Advertise(topic, messageType string) (publish func(Message)) {
	topic = n.qualify(topic)
	n.advertised = append(n.advertised, announcement{kind: advertise, topic: topic, messageType: messageType})
	return func(m Message) {
		data := appendParts(nil, []byte(topic), []byte(n.address), m, []byte(messageType))
		n.mutex.Lock()
		defer n.mutex.Unlock()
		for conn := range n.subscribers { // each drops the topics that it did not ask for
			_ = conn.SetWriteDeadline(time.Now().Add(writePatience)) // fails only if the write does
			if _, err := conn.Write(data); err != nil {
				conn.Close()
			}
		}
	}
}

// Run exchanges messages until ctx ends, or until a topic turns out to have another type than its subscription.
// It tells warn of a connection that fails, and then connects again. The node is closed afterwards.
func (n *Node) Run(ctx context.Context, warn func(error)) error {
	tasks, running := errgroup.WithContext(ctx)
	tasks.Go(func() error {
		defer n.listener.Close()
		defer n.discovery.Close()
		return n.keepAnnouncing(running)
	})
	tasks.Go(func() error {
		return n.discover(func(address string) {
			tasks.Go(func() error {
				if err := n.readFrom(running, address); running.Err() == nil && !errors.Is(err, io.EOF) {
					warn(fmt.Errorf("reading from Gazebo at %s: %w", address, err))
				}
				return nil
			})
		})
	})
	tasks.Go(func() error {
		for {
			conn, err := n.listener.Accept()
			if err != nil {
				return err
			}
			tasks.Go(func() error { n.serve(running, conn); return nil })
		}
	})
	if err := tasks.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

func (n *Node) announce(a announcement) error {
	a.process, a.address = n.id, n.address
	_, err := n.discovery.WriteToUDPAddrPort(a.encode(), group)
	return err
}

func (n *Node) keepAnnouncing(ctx context.Context) error {
	for {
		for _, a := range append([]announcement{{kind: heartbeat}}, n.advertised...) {
			if err := n.announce(a); err != nil {
				return fmt.Errorf("announcing topics to Gazebo: %w", err)
			}
		}
		select {
		case <-ctx.Done():
			return n.announce(announcement{kind: bye})
		case <-time.After(announcePeriod):
		}
	}
}

// discover answers every advertisement of a subscribed topic, since Gazebo forgets a subscriber that was silent for 3 s.
func (n *Node) discover(connect func(address string)) error {
	packet := make([]byte, 1<<16)
	for {
		length, err := n.discovery.Read(packet)
		if err != nil {
			return err
		}
		a, ok := decodeAnnouncement(packet[:length])
		if !ok || a.kind != advertise || a.process == n.id || n.subscriptions[a.topic] == nil {
			continue
		}
		for _, s := range n.subscriptions[a.topic] {
			if s.messageType != a.messageType {
				return fmt.Errorf("the Gazebo topic %s carries %s, not %s",
					a.topic[strings.LastIndex(a.topic, "@")+1:], a.messageType, s.messageType)
			}
		}
		n.mutex.Lock()
		known := n.publishers[a.address]
		n.publishers[a.address] = true
		n.mutex.Unlock()
		if !known {
			connect(a.address)
		}
		a.kind, a.publisher = newConnection, a.process
		if err := n.announce(a); err != nil {
			return err
		}
	}
}

// readFrom hands one process's messages to their subscriptions, until the connection ends.
func (n *Node) readFrom(ctx context.Context, address string) error {
	defer n.locked(func() { delete(n.publishers, address) })
	conn, err := new(net.Dialer).DialContext(ctx, "tcp4", strings.TrimPrefix(address, "tcp://"))
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	in, err := greet(conn, "SUB")
	if err != nil {
		return err
	}
	var filters []byte
	for topic := range n.subscriptions {
		filters = appendParts(filters, []byte("\x01"+topic))
	}
	if _, err := conn.Write(filters); err != nil {
		return err
	}
	for {
		parts, err := readParts(in) // the topic, the sender, the message and its type
		if err != nil {
			return err
		}
		for _, s := range n.subscriptions[string(parts[0])] {
			if len(parts) >= 4 && string(parts[3]) == s.messageType {
				s.handle(parts[2])
			}
		}
	}
}

// serve keeps a process among the subscribers until its connection ends.
func (n *Node) serve(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	in, err := greet(conn, "PUB")
	if err != nil {
		return
	}
	n.locked(func() { n.subscribers[conn] = true })
	defer n.locked(func() { delete(n.subscribers, conn) })
	_, _ = io.Copy(io.Discard, in) // its filters, which it applies itself too
}

func (n *Node) locked(change func()) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	change()
}
