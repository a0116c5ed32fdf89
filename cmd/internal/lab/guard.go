package lab

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// Guard keeps other sites' pages from using a handler. Hosts are names to answer to, besides
// localhost and IP addresses.
func Guard(hosts []string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy",
			"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if err := checkSender(r, hosts); err != nil {
			refuse(w, http.StatusForbidden, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// IsOwnHost reports whether a request's Host is this machine's. A site that points its own name
// here still sends that name.
func IsOwnHost(hostAndPort string, hosts []string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	_, notAddress := netip.ParseAddr(host)
	isHost := func(name string) bool { return strings.EqualFold(name, host) }
	return notAddress == nil || isHost("localhost") || slices.ContainsFunc(hosts, isHost)
}

func checkSender(r *http.Request, hosts []string) error {
	if !IsOwnHost(r.Host, hosts) {
		return fmt.Errorf("the lab does not answer to the name %q; start it with --host to allow one",
			(&url.URL{Host: r.Host}).Hostname())
	}
	if origin := r.Header.Get("Origin"); origin != "" && origin != "http://"+r.Host && origin != "https://"+r.Host {
		return errors.New("the lab does not answer pages from other sites")
	}
	return nil
}
