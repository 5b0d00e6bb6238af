package server_test

import (
	"errors"
	"math"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/wire"
)

// socket is a bare websocket, for what the real client would never send.
type socket struct {
	*websocket.Conn
	t      *testing.T
	lastID uint32
}

// upgrade returns the socket, or else the status of the refusal.
func upgrade(t *testing.T, s *testserver.Server, token string, header http.Header) (*socket, int) {
	t.Helper()
	if token != "" {
		header.Set("Authorization", "Bearer "+token)
	}
	conn, response, err := new(websocket.Dialer).Dial("ws"+strings.TrimPrefix(s.URL, "http")+wire.Path, header)
	if response == nil {
		t.Fatal(err)
	}
	response.Body.Close()
	if err != nil {
		return nil, response.StatusCode
	}
	t.Cleanup(func() { conn.Close() })
	return &socket{Conn: conn, t: t}, response.StatusCode
}

func dial(t *testing.T, s *testserver.Server, token string) *socket {
	t.Helper()
	conn, status := upgrade(t, s, token, http.Header{})
	if conn == nil {
		t.Fatalf("the upgrade was refused with %d", status)
	}
	return conn
}

func greeted(t *testing.T, s *testserver.Server, token string) *socket {
	t.Helper()
	conn := dial(t, s, token)
	if reply, ok := conn.ask(&wire.Hello{Version: wire.Version}).(*wire.Error); ok {
		t.Fatal(reply)
	}
	return conn
}

func (s *socket) send(m wire.Message) {
	s.t.Helper()
	s.lastID++
	check(s.t, s.WriteMessage(websocket.BinaryMessage, must(wire.Encode(s.lastID, m))))
}

func (s *socket) next() wire.Frame {
	s.t.Helper()
	check(s.t, s.SetReadDeadline(time.Now().Add(time.Minute)))
	_, data, err := s.ReadMessage()
	check(s.t, err)
	return must(wire.DecodeReply(data))
}

func (s *socket) ask(m wire.Message) wire.Message {
	s.t.Helper()
	s.send(m)
	for {
		frame := s.next()
		if _, notice := frame.Message.(*wire.Changed); notice {
			continue
		}
		if frame.ID != s.lastID {
			s.t.Fatalf("request %d got the frame %d %+v", s.lastID, frame.ID, frame.Message)
		}
		return frame.Message
	}
}

func (s *socket) wantClosed() {
	s.t.Helper()
	if _, _, err := s.ReadMessage(); !errors.As(err, new(*websocket.CloseError)) {
		s.t.Errorf("the connection goes on: %v", err)
	}
}

// codeOf returns the code of an Error, or "" for any other reply.
func codeOf(reply wire.Message) wire.Code {
	if refusal, ok := reply.(*wire.Error); ok {
		return refusal.Code
	}
	return ""
}

func TestHandshake(t *testing.T) {
	s, live := testserver.Start(t, server.Config{Open: true}), testserver.Model(t, 0).ID()
	for _, c := range []struct {
		first wire.Message
		want  wire.Code
	}{
		{&wire.Hello{Version: wire.Version + 5, MinVersion: 1, Model: live}, ""},
		{&wire.Hello{Version: wire.Version + 1}, wire.CodeProtocol},
		{&wire.Hello{}, wire.CodeProtocol},
		{&wire.SyncRequest{}, wire.CodeProtocol},
		{&wire.Hello{Version: wire.Version, Model: "0123456789abcdef"}, wire.CodeModel},
	} {
		conn := dial(t, s, "")
		switch reply := conn.ask(c.first); {
		case codeOf(reply) != c.want:
			t.Errorf("%+v got %+v, want %q", c.first, reply, c.want)
		case c.want == "" && reply.(*wire.Welcome).Version != wire.Version, c.want == wire.CodeModel && reply.(*wire.Error).Model != live:
			t.Errorf("%+v got %+v", c.first, reply)
		case c.want != "":
			conn.wantClosed()
		}
	}
}

func TestBadRequestsLeaveTheConnectionUsable(t *testing.T) {
	skipIfShort(t)
	s, m := testserver.Start(t, server.Config{}), testserver.Model(t, 0)
	s.Add(admin.Details{ID: "one"}, 1)
	conn, query := greeted(t, s, s.Token(admin.RoleContributor)), queryOf(t, m, 1, sdk.ModeVerified)
	match := func(change func(*wire.MatchRequest)) wire.Message {
		request := wire.NewMatchRequest(m.ID(), query)
		change(request)
		return request
	}
	key, landmark := make([]byte, 16), wire.Landmark{ID: "new"}
	for name, c := range map[string]struct {
		request wire.Message
		want    wire.Code
	}{
		"short code":      {match(func(r *wire.MatchRequest) { r.Code = r.Code[1:] }), wire.CodeInvalid},
		"cut sketch":      {match(func(r *wire.MatchRequest) { r.Sketch = r.Sketch[:9] }), wire.CodeInvalid},
		"top":             {match(func(r *wire.MatchRequest) { r.Top = sdk.MaxTop + 1 }), wire.CodeInvalid},
		"other model":     {match(func(r *wire.MatchRequest) { r.Model = "x" }), wire.CodeModel},
		"no model":        {match(func(r *wire.MatchRequest) { r.Model = "" }), wire.CodeModel},
		"huge sketch":     {match(func(r *wire.MatchRequest) { r.Sketch = make([]byte, 1<<20) }), wire.CodeTooLarge},
		"NaN radius":      {&wire.SyncRequest{Filter: &wire.Filter{Near: &wire.Position{}, Radius: math.NaN()}}, wire.CodeInvalid},
		"NUL collection":  {&wire.SyncRequest{Filter: &wire.Filter{Collections: []string{"a\x00"}}}, wire.CodeInvalid},
		"page size":       {&wire.SyncRequest{PageSize: -1}, wire.CodeInvalid},
		"model offset":    {&wire.ModelRequest{Model: m.ID(), Offset: -1}, wire.CodeInvalid},
		"second hello":    {&wire.Hello{Version: wire.Version}, wire.CodeProtocol},
		"a reply":         {&wire.Receipt{}, wire.CodeUnsupported},
		"short key":       {&wire.Submit{Key: key[:3], Landmark: landmark, Photo: testserver.Scene(1)}, wire.CodeInvalid},
		"not a photo":     {&wire.Submit{Key: key, Landmark: landmark, Photo: make([]byte, 1<<20)}, wire.CodeInvalid},
		"huge submission": {&wire.Submit{Key: key, Landmark: landmark, Photo: make([]byte, wire.MaxSubmitSize)}, wire.CodeTooLarge},
	} {
		if reply := conn.ask(c.request); codeOf(reply) != c.want {
			t.Errorf("%s got %+v, want %q", name, reply, c.want)
		}
	}
	for _, kind := range []int{websocket.BinaryMessage, websocket.TextMessage} {
		check(t, conn.WriteMessage(kind, []byte("hello")))
		if frame := conn.next(); codeOf(frame.Message) != wire.CodeMalformed {
			t.Errorf("a stray message got %+v", frame.Message)
		}
	}
	if reply := conn.ask(wire.NewMatchRequest(m.ID(), query)).(*wire.MatchReply); !reply.Recognized {
		t.Errorf("a good query then got %+v", reply)
	}
}

func TestRequestsOverlap(t *testing.T) {
	s, m := testserver.Start(t, server.Config{Open: true}), testserver.Model(t, 0)
	conn, answered := greeted(t, s, ""), map[uint32]bool{}
	const n = 50
	for i := range n {
		conn.send(&wire.ModelRequest{Model: m.ID(), Offset: int64(len(m.Bytes()) - 1 - i)})
	}
	for range n {
		frame := conn.next()
		if answered[frame.ID] = true; len(frame.Message.(*wire.ModelChunk).Data) != int(frame.ID)-1 {
			t.Errorf("request %d got another's reply", frame.ID)
		}
	}
	if len(answered) != n {
		t.Errorf("%d of %d requests were answered", len(answered), n)
	}
}

// heapAndStacks returns the live memory of this process, in bytes.
func heapAndStacks() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc + stats.StackInuse)
}

func TestSlowPhoneHoldsUpNobody(t *testing.T) {
	s, m := testserver.Start(t, server.Config{Open: true, Rate: math.Inf(1)}), testserver.Model(t, 0)
	slow, other := greeted(t, s, ""), greeted(t, s, "")
	before := heapAndStacks()
	for range 1000 { // far more in replies than the network's buffers hold, and none is read
		slow.send(&wire.ModelRequest{Model: m.ID()})
	}
	for range 50 {
		if reply := other.ask(&wire.ModelRequest{Model: m.ID()}); codeOf(reply) != "" {
			t.Fatal(reply)
		}
	}
	if grown := heapAndStacks() - before; grown > 4<<20 {
		t.Errorf("a phone that reads nothing costs %d bytes", grown)
	}
}

func TestIdleConnectionsAreSmall(t *testing.T) {
	s := testserver.Start(t, server.Config{Open: true})
	greeted(t, s, "").ask(&wire.SyncRequest{})
	const n = 200
	before := heapAndStacks()
	for range n {
		greeted(t, s, "").ask(&wire.SyncRequest{})
	}
	each := (heapAndStacks() - before) / n
	if t.Logf("%d bytes a connection, both ends together", each); each > 64<<10 {
		t.Error("that is over 64 KB")
	}
}

func TestLimits(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, server.Config{Open: true, Rate: 0.01, MaxConnections: 1, MaxUpload: 1000})
	conn := greeted(t, s, "")
	conn.ask(&wire.SyncRequest{})
	if reply := conn.ask(&wire.SyncRequest{}); codeOf(reply) != wire.CodeRateLimited || reply.(*wire.Error).RetryMillis == 0 {
		t.Errorf("a request over the rate got %+v", reply)
	}
	if _, status := upgrade(t, s, "", http.Header{}); status != http.StatusTooManyRequests {
		t.Errorf("a connection over the limit got %d", status)
	}
	conn.Close()
	eventually(t, "there is room again", func() bool { conn, _ := upgrade(t, s, "", http.Header{}); return conn != nil })

	token := s.Token(admin.RoleAdmin)
	for _, size := range []int{1001, 1 << 20} {
		_, err := must(adminclient.New(s.URL, token, nil)).Try(t.Context(), admin.Query{}, strings.NewReader(strings.Repeat("x", size)))
		wantCode(t, err, admin.TooLarge)
	}
	if status, body := get(t, s.URL+admin.Prefix+"/stats", token); status != http.StatusTooManyRequests {
		t.Errorf("an admin request over the rate got %d %s", status, body)
	}

	s = testserver.Start(t, server.Config{Open: true, MaxAddressConnections: 1})
	greeted(t, s, "")
	if _, status := upgrade(t, s, "", http.Header{}); status != http.StatusTooManyRequests {
		t.Errorf("a connection over the address's limit got %d", status)
	}
}
