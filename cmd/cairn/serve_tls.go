package main

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"time"
)

// certificateFiles follows a certificate on disk, so that a renewal needs no restart.
type certificateFiles struct {
	certPath, keyPath string
	log               *slog.Logger

	mu          sync.Mutex
	certificate *tls.Certificate
	modified    [2]time.Time
}

func loadCertificate(certPath, keyPath string, log *slog.Logger) (*certificateFiles, error) {
	c := &certificateFiles{certPath: certPath, keyPath: keyPath, log: log}
	return c, c.reload()
}

// reload reads the files unless they are as they were at the last attempt.
func (c *certificateFiles) reload() error {
	var modified [2]time.Time
	for i, path := range []string{c.certPath, c.keyPath} {
		if info, err := os.Stat(path); err == nil {
			modified[i] = info.ModTime()
		}
	}
	if c.certificate != nil && modified == c.modified {
		return nil
	}
	c.modified = modified
	certificate, err := tls.LoadX509KeyPair(c.certPath, c.keyPath)
	if err != nil {
		return fmt.Errorf("--tls-cert %s with --tls-key %s: %w", c.certPath, c.keyPath, err)
	}
	c.certificate = &certificate
	return nil
}

func (c *certificateFiles) current(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.reload(); err != nil {
		c.log.Warn("keeping the previous certificate", "error", err)
	}
	return c.certificate, nil
}

// secure offers only HTTP/1.1, which websockets need.
func (c *certificateFiles) secure(listener net.Listener) net.Listener {
	return tls.NewListener(listener, &tls.Config{GetCertificate: c.current, MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"}})
}
