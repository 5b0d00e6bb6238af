package adminclient

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/cairn/cairn/internal/curation/admin"
)

// refusal returns the error in a response that is no success. It leaves the
// newline after the JSON unread: at the body's end, the transport would give the
// connection to another request before the caller could close it.
func (c *Client) refusal(response *http.Response) error {
	var refusal admin.Error
	if json.NewDecoder(byteWise{io.LimitReader(response.Body, 1<<20)}).Decode(&refusal) != nil || refusal.Code == "" {
		return c.foreignRefusal(response)
	}
	return &refusal
}

// byteWise keeps a decoder from reading ahead.
type byteWise struct{ io.Reader }

func (r byteWise) Read(p []byte) (int, error) { return r.Reader.Read(p[:min(len(p), 1)]) }

// foreignRefusal explains an answer that is not Cairn's, and so most often a proxy's.
func (c *Client) foreignRefusal(response *http.Response) error {
	code, advice := admin.Unavailable, "is that the address of a Cairn server?"
	switch status := response.StatusCode; {
	case status == http.StatusRequestEntityTooLarge:
		code, advice = admin.TooLarge, "raise the limit on uploads in the proxy in front of the server"
	case status == http.StatusTooManyRequests:
		code, advice = admin.RateLimited, "the proxy in front of the server limits the rate"
	case status == http.StatusBadGateway, status == http.StatusServiceUnavailable, status == http.StatusGatewayTimeout:
		advice = "the proxy got no answer from the server, or did not wait for it"
	case response.Header.Get("Location") != "":
		if to, err := response.Location(); err == nil {
			advice = fmt.Sprintf("it redirects to %s://%s, so try that address", to.Scheme, to.Host)
		}
	}
	return admin.Errorf(code, "%s answered %q; %s", c.base, response.Status, advice)
}
