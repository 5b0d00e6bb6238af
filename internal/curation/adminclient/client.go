// Package adminclient calls the JSON admin API, whose messages are in package admin.
//
// The command line uses this one client for --server and for --db, where it
// talks to a server inside its own process, so the two cannot differ.
package adminclient

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
)

// Client calls the admin API. It is safe for concurrent use. A refusal comes
// back as an *admin.Error.
type Client struct {
	base  string
	token string
	http  *http.Client
}

// New returns a client of the server at an http(s) or ws(s) address.
// transport may be nil.
func New(address, token string, transport http.RoundTripper) (*Client, error) {
	u, err := url.Parse(address)
	schemes := map[string]string{"http": "http", "ws": "http", "https": "https", "wss": "https"}
	if err != nil || u.Host == "" || schemes[u.Scheme] == "" {
		return nil, fmt.Errorf("%q is not a server's address; write it as http://HOST:PORT or https://HOST:PORT", address)
	}
	base := schemes[u.Scheme] + "://" + u.Host + strings.TrimSuffix(u.EscapedPath(), "/")
	// Following a redirect would turn a write into a GET that seems to succeed.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{base: base, token: token, http: &http.Client{Transport: transport, CheckRedirect: stay}}, nil
}

// call sends in, which is nil, a reader of raw bytes or a value to send as
// JSON, and decodes the answer.
func call[T any](ctx context.Context, c *Client, method, path string, in any) (T, error) {
	switch in := in.(type) {
	case nil:
		return decode[T](c.send(ctx, method, path, "", nil))
	case io.Reader:
		return decode[T](c.send(ctx, method, path, "application/octet-stream", in))
	}
	var body bytes.Buffer
	if err := writeJSON(&body, in); err != nil {
		return *new(T), err
	}
	return decode[T](c.send(ctx, method, path, "application/json", &body))
}

// upload posts a form of JSON fields and a photo.
func upload[T any](ctx context.Context, c *Client, path string, fields map[string]any, name string, file io.Reader) (T, error) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for field, value := range fields {
		part, _ := form.CreateFormField(field) // writes to a buffer cannot fail
		if err := writeJSON(part, value); err != nil {
			return *new(T), err
		}
	}
	// The name has a field of its own, since a header cannot hold every name.
	_ = form.WriteField("name", name)
	part, _ := form.CreateFormFile("photo", "photo")
	if _, err := io.Copy(part, file); err != nil {
		return *new(T), err
	}
	_ = form.Close()
	return decode[T](c.send(ctx, http.MethodPost, path, form.FormDataContentType(), &body))
}

func writeJSON(w io.Writer, value any) error {
	if err := admin.NewEncoder(w).Encode(value); err != nil {
		return admin.Errorf(admin.Invalid, "the request cannot be written as JSON: %v", err)
	}
	return nil
}

func decode[T any](body io.ReadCloser, err error) (T, error) {
	var out T
	if err != nil {
		return out, err
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&out); err != nil {
		return out, fmt.Errorf("the answer is not from Cairn's admin API: %w", err)
	}
	_, _ = io.Copy(io.Discard, body) // lets the connection be used again
	return out, nil
}

func (c *Client) remove(ctx context.Context, path string) error {
	body, err := c.send(ctx, http.MethodDelete, path, "", nil)
	if err != nil {
		return err
	}
	return body.Close()
}

func (c *Client) fetch(ctx context.Context, path string) ([]byte, error) {
	var data bytes.Buffer
	err := c.download(ctx, path, &data)
	return data.Bytes(), err
}

func (c *Client) download(ctx context.Context, path string, w io.Writer) error {
	body, err := c.send(ctx, http.MethodGet, path, "", nil)
	if err != nil {
		return err
	}
	defer body.Close()
	if _, err := io.Copy(w, body); err != nil {
		return fmt.Errorf("the download stopped part way: %w", err)
	}
	return nil
}

// send returns the body of a successful response. It waits out a rate limit if
// the request can be sent again.
func (c *Client) send(ctx context.Context, method, path, contentType string, body io.Reader) (io.ReadCloser, error) {
	if _, closes := body.(io.Closer); closes {
		body = io.NopCloser(body) // it is the caller's to close
	}
	request, err := http.NewRequestWithContext(ctx, method, c.base+admin.Prefix+path, body)
	if err != nil {
		return nil, err
	}
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	for pause := 50 * time.Millisecond; ; pause *= 2 {
		answer, err := c.sendOnce(request)
		if admin.CodeOf(err) != admin.RateLimited || pause > 10*time.Second || body != nil && request.GetBody == nil {
			return answer, err
		}
		if err := parallel.Sleep(ctx, pause); err != nil {
			return nil, err
		}
		if request = request.Clone(ctx); body != nil {
			request.Body, _ = request.GetBody() // a buffer's never fails
		}
	}
}

func (c *Client) sendOnce(request *http.Request) (io.ReadCloser, error) {
	var conn net.Conn
	trace := &httptrace.ClientTrace{GotConn: func(got httptrace.GotConnInfo) { conn = got.Conn }}
	response, err := c.http.Do(request.WithContext(httptrace.WithClientTrace(request.Context(), trace)))
	if err != nil {
		if err := request.Context().Err(); err != nil {
			return nil, err
		}
		if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
			return nil, fmt.Errorf("the certificate of %s is not trusted: %w; for a private CA, give its certificate with --ca", c.base, untrusted.Err)
		}
		return nil, admin.Errorf(admin.Unavailable, "cannot reach the server at %s: %v", c.base, errors.Unwrap(err))
	}
	if response.StatusCode/100 == 2 {
		return response.Body, nil
	}
	defer response.Body.Close()
	// When an upload is refused before its end, nginx offers to keep the
	// connection and then closes it, which would fail the next request.
	if request.Body != nil && response.ProtoMajor == 1 && conn != nil {
		defer conn.Close()
	}
	return nil, c.refusal(response)
}

// withQuery appends paging and the name and value pairs whose value is not empty.
func withQuery(path string, paging admin.Paging, pairs ...string) string {
	pairs = append(pairs, "after", paging.After, "limit", positive(paging.Limit))
	values := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			values.Set(pairs[i], pairs[i+1])
		}
	}
	if len(values) == 0 {
		return path
	}
	return path + "?" + values.Encode()
}

func positive(n int) string {
	if n <= 0 {
		return ""
	}
	return strconv.Itoa(n)
}

func ifTrue(b bool) string {
	if b {
		return "true"
	}
	return ""
}
