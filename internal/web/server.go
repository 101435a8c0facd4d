package web

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"sync"
	"syscall"
	"time"

	"go.uber.org/zap"
	"golang.org/x/net/netutil"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
)

// Limits that keep slow or numerous clients from costing the coordinator much.
const (
	maxConnections = 256
	maxHeaderBytes = 16 << 10
	headerTimeout  = 5 * time.Second
	clientTimeout  = 30 * time.Second // to send a request, to take an answer, or to stay idle
)

// These are variables so that tests need neither wait nor occupy the real port.
var (
	defaultAddress = config.NodeDefaults().Dashboard
	answerTimeout  = 10 * time.Second // for the coordinator to store a change
	stalledAfter   = 5 * time.Second  // without a new snapshot
)

// Options configure a Server.
type Options struct {
	// Address is HOST:PORT; empty is the default. If the default is busy, another port is taken.
	Address string
	// TokenFile holds the token that every request must carry. Any address but loopback needs one.
	TokenFile string
	// Hosts are further names under which the server is reached, such as a reverse proxy's.
	Hosts []string
	// Title names the fleet on the page. It may be empty.
	Title string
	// ExactStarts refuses to add a robot at a position that is not a waypoint's, because its odometry is counted from there.
	ExactStarts bool
	// Log may be nil.
	Log *zap.Logger
}

// Server is the dashboard, the JSON API and the metrics of one fleet. It only
// reads immutable snapshots and queues requests, so no client can hold up the coordinator.
type Server struct {
	remote  *service.Remote
	places  *places.Index
	exact   bool // as Options.ExactStarts
	log     *zap.Logger
	guard   guard
	url     string
	started time.Time
	page    document
	site    document
	state   stateCache
	history history
	http    *http.Server
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start listens, and serves in the background until Close.
func Start(service *service.Service, options Options) (*Server, error) {
	index, err := service.Places()
	if err != nil {
		return nil, err
	}
	s := &Server{remote: service.Remote(), places: index, exact: options.ExactStarts, log: cmp.Or(options.Log, zap.NewNop()), started: time.Now()}
	var page bytes.Buffer
	if err := dashboardPage.write(&page, cmp.Or(options.Title, "dashboard"), ""); err != nil {
		return nil, fmt.Errorf("building the dashboard: %w", err)
	}
	snapshot := s.remote.Snapshot()
	s.page = newDocument("text/html; charset=utf-8", page.Bytes())
	s.site = jsonDocument(viewSite(index, snapshot.Settings.RobotRadius))

	options.Address = cmp.Or(options.Address, defaultAddress)
	address, err := net.ResolveTCPAddr("tcp", options.Address)
	if err != nil {
		return nil, fmt.Errorf("dashboard is %q: %w; give HOST:PORT, such as %s, or off", options.Address, err, defaultAddress)
	}
	if s.guard, err = newGuard(options, address.IP.IsLoopback()); err != nil {
		return nil, err
	}
	listener, err := s.listen(*address, options.Address == defaultAddress)
	if err != nil {
		return nil, fmt.Errorf("dashboard: %w; give another address, or off", err)
	}
	s.serve(listener)
	return s, nil
}

// listen moves on from a busy default port, so that a second fleet on one machine still starts.
func (s *Server) listen(address net.TCPAddr, mayMove bool) (net.Listener, error) {
	const tries = 10
	wanted := address.Port
	listener, err := net.ListenTCP("tcp", &address)
	for try := 1; mayMove && try <= tries && errors.Is(err, syscall.EADDRINUSE); try++ {
		address.Port = wanted + try
		if try == tries || address.Port > 65535 {
			address.Port = 0
		}
		listener, err = net.ListenTCP("tcp", &address)
	}
	if err != nil {
		return nil, err
	}
	host := address.IP.String()
	if address.IP == nil || address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	s.url = "http://" + net.JoinHostPort(host, strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	if address.Port != wanted {
		s.log.Warn(fmt.Sprintf("port %d is busy, so this fleet's dashboard is at %s; give tokenfleet task and tokenfleet status --url %[2]s",
			wanted, s.url))
	}
	return netutil.LimitListener(listener, maxConnections), nil
}

func (s *Server) serve(listener net.Listener) {
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	s.http = &http.Server{
		Handler: s.routes(), ErrorLog: zap.NewStdLog(s.log), BaseContext: func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes: maxHeaderBytes, ReadHeaderTimeout: headerTimeout,
		ReadTimeout: clientTimeout, WriteTimeout: clientTimeout, IdleTimeout: clientTimeout,
	}
	s.running.Go(func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.log.Error("the dashboard has stopped; the fleet carries on", zap.Error(err))
		}
	})
	s.running.Go(func() { s.history.follow(ctx, s.remote) })
}

// URL returns the dashboard's address, for people and for the commands.
func (s *Server) URL() string { return s.url }

// Close stops the server within a second. It does not need the fleet to tick.
func (s *Server) Close() error {
	s.stop()
	ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
	defer cancel()
	err := s.http.Shutdown(ctx)
	if err != nil {
		err = s.http.Close()
	}
	s.running.Wait()
	return err
}
