package main

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// serveForTest runs cairn serve until the test ends. It returns the JSON log's
// lines up to the advice of a first start, by message.
func serveForTest(t *testing.T, args ...string) map[string]map[string]any {
	logged, log := io.Pipe()
	ctx, stop := context.WithCancel(t.Context())
	status := make(chan int, 1)
	go func() {
		defer log.Close()
		args = append([]string{"serve", "--listen", "127.0.0.1:0", "--log-format", "json"}, args...)
		status <- Run(ctx, args, &stdio{out: io.Discard, err: log, getenv: func(string) string { return "" }})
	}()
	t.Cleanup(func() {
		stop()
		if got := <-status; got != exitDone {
			t.Errorf("serve ended with status %d", got)
		}
	})
	lines := map[string]map[string]any{}
	for scanner := bufio.NewScanner(logged); scanner.Scan(); {
		var line map[string]any
		if err := json.Unmarshal(scanner.Bytes(), &line); err != nil {
			t.Fatalf("serve said %s", scanner.Text())
		}
		if lines[line["msg"].(string)] = line; line["run"] != nil {
			lines["advice"] = line
			break
		}
	}
	go io.Copy(io.Discard, logged) //nolint:errcheck // ends with the server
	return lines
}

// writeCertificate makes a self-signed certificate for 127.0.0.1, as if last written at a time.
func writeCertificate(t *testing.T, certPath, keyPath string, modified time.Time) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, _ := x509.MarshalPKCS8PrivateKey(private)
	err = errors.Join(err,
		os.WriteFile(certPath, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600),
		os.WriteFile(keyPath, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
		os.Chtimes(certPath, modified, modified))
	if err != nil {
		t.Fatal(err)
	}
}

func TestServeWithTLS(t *testing.T) {
	dir := t.TempDir()
	db, cert, key := filepath.Join(dir, "city.db"), filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	writeCertificate(t, cert, key, time.Now().Add(-time.Hour))
	log := serveForTest(t, "--db", db, "--tls-cert", cert, "--tls-key", key, "--metrics-listen", "127.0.0.1:0")
	url := log["listening"]["url"].(string)
	if advice := log["advice"]["run"]; advice != "cairn token create --db "+db+" --role admin" {
		t.Errorf("a first start advises %q", advice)
	}
	token := strings.TrimSpace(mustRun(t, "token", "create", "--db", db, "--role", "admin"))

	if got := runCairn(t, "stats", "--server", url, "--token", token); got.status != exitFailed || !strings.Contains(got.err, "--ca") {
		t.Errorf("an unknown certificate gave %+v", got)
	}
	if got := runCairn(t, "stats", "--server", url, "--ca", cert); got.status != exitFailed || !strings.Contains(got.err, "needs a token") {
		t.Errorf("no token gave %+v", got)
	}
	mustRun(t, "stats", "--server", url, "--token", token, "--ca", cert)
	writeCertificate(t, cert, key, time.Now()) // a renewal
	mustRun(t, "pack", "--server", url, "--token", token, "--ca", cert, "--out", filepath.Join(dir, "city.pack"))

	response, err := http.Get(log["serving metrics"]["url"].(string))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), `request="GET /api/v1/stats"`) {
		t.Errorf("the metrics are %.200s", body)
	}
}

func TestServeRefusals(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	db := filepath.Join(t.TempDir(), "city.db")
	for flags, want := range map[string]outcome{
		"--db=":                             {status: exitUsage, err: "--db"},
		"--listen 8470":                     {status: exitUsage, err: "HOST:PORT"},
		"--tls-cert a":                      {status: exitUsage, err: "go together"},
		"--rate -1":                         {status: exitUsage, err: "negative"},
		"--log-format xml":                  {status: exitUsage, err: "neither"},
		"--tls-cert a --tls-key b":          {status: exitFailed, err: "--tls-cert a"},
		"--origin app.example":              {status: exitFailed, err: "not an origin"},
		"--listen " + taken.Addr().String(): {status: exitFailed, err: "already"},
	} {
		got := runCairn(t, append([]string{"serve", "--db", db, "--listen", "127.0.0.1:0"}, strings.Fields(flags)...)...)
		if got.status != want.status || !strings.Contains(got.err, want.err) {
			t.Errorf("serve %s gave %+v, want %+v", flags, got, want)
		}
	}
	if _, err := os.Stat(db); err == nil {
		t.Error("a refused start made a catalogue")
	}
}
