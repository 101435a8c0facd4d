package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
)

// guard decides who may use the server. Without it any web page that the operator has open
// could drive the fleet, directly or by pointing a name of its own at this machine.
type guard struct {
	token   string
	hosts   []string // besides localhost, loopback and the address that a request arrived at
	proxies []string // those of them that the user listed
}

func newGuard(options Options, loopback bool) (guard, error) {
	g := guard{proxies: convert(options.Hosts, hostOf)}
	g.hosts = append([]string{hostOf(options.Address)}, g.proxies...)
	if name, err := os.Hostname(); err == nil && !loopback {
		g.hosts = append(g.hosts, hostOf(name), hostOf(name+".local"))
	}
	if options.TokenFile != "" {
		var err error
		if g.token, err = api.ReadToken(options.TokenFile); err != nil {
			return g, fmt.Errorf("dashboard_token_file: %w", err)
		}
		return g, nil
	}
	const remedy = "so it needs a token; make one with `openssl rand -hex 32 > FILE` and set dashboard_token_file"
	if !loopback {
		return g, fmt.Errorf("dashboard %q can be reached from other machines, %s", options.Address, remedy)
	}
	if len(g.proxies) > 0 {
		return g, fmt.Errorf("dashboard_hosts lets other machines reach the dashboard, %s", remedy)
	}
	return g, nil
}

// hostOf drops the port, which a tunnel or a container may change.
func hostOf(address string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: address}).Hostname()), ".")
}

// admit refuses a request that was meant for another host, or was made by another site's page.
func (g guard) admit(r *http.Request) error {
	if !g.knows(r) {
		return refusal(codeForeignHost, "the host %s is not this server's; to reach it by that name, add it to dashboard_hosts",
			textfile.Quote(r.Host))
	}
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	if !g.ownOrigin(r) || (site == "cross-site" || site == "same-site") && !followsLink {
		return refusal(codeForeignOrigin, "requests from other origins are refused")
	}
	return nil
}

func (g guard) knows(r *http.Request) bool {
	host := hostOf(r.Host)
	ip := net.ParseIP(host)
	local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return host == "localhost" || ip.IsLoopback() || local != nil && local.IP.Equal(ip) ||
		host != "" && slices.Contains(g.hosts, host)
}

func (g guard) ownOrigin(r *http.Request) bool {
	header := r.Header.Get("Origin")
	if header == "" {
		return true
	}
	origin, err := url.Parse(header)
	// A reverse proxy may replace Host with the address that it forwards to.
	return err == nil && origin.Host != "" && (strings.EqualFold(origin.Host, r.Host) || slices.Contains(g.proxies, hostOf(origin.Host)))
}

// authorize checks the token, in a time that does not depend on how much of it is right.
func (g guard) authorize(r *http.Request) error {
	if g.token == "" {
		return nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return refusal(api.CodeUnauthorized, "this fleet needs a token, sent as Authorization: Bearer TOKEN")
	}
	given, wanted := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(g.token))
	if subtle.ConstantTimeCompare(given[:], wanted[:]) != 1 {
		return refusal(api.CodeUnauthorized, "the token is wrong")
	}
	return nil
}
