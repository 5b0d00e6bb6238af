package server

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

const forwardedFor = "X-Forwarded-For"

// proxies are those whose word on a client's address is taken.
type proxies []netip.Prefix

func parseProxies(list []string) (trusted proxies, err error) {
	for _, text := range list {
		prefix, err := netip.ParsePrefix(text)
		if address, notOne := netip.ParseAddr(text); notOne == nil {
			prefix, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("the trusted proxy %q is not an IP address, or a range such as 10.0.0.0/8", text)
		}
		trusted = append(trusted, prefix)
	}
	return trusted, nil
}

func (p proxies) has(address netip.Addr) bool {
	return slices.ContainsFunc(p, func(prefix netip.Prefix) bool { return prefix.Contains(address) })
}

// clientOf returns the nearest address on a request's way that is not a trusted
// proxy's. Each proxy appends its client's, so any before that could be forged.
func (p proxies) clientOf(r *http.Request) string {
	client, ok := parseHop(r.RemoteAddr)
	if !ok {
		return r.RemoteAddr
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values(forwardedFor), ","), ",")) {
		previous, ok := parseHop(strings.TrimSpace(hop))
		if !ok || !p.has(client) {
			break
		}
		client = previous
	}
	return client.String()
}

// parseHop reads an IP address, which may have a port.
func parseHop(text string) (netip.Addr, bool) {
	address, err := netip.ParseAddr(text)
	if withPort, notOne := netip.ParseAddrPort(text); notOne == nil {
		address, err = withPort.Addr(), nil
	}
	return address.Unmap().WithZone(""), err == nil
}
