// Package wire defines the messages between a Cairn client and server, and their encoding.
// This is the protocol's reference, for clients in other languages too: the msgpack tags of
// each type are its keys, and testdata has a sample frame of each message.
//
// # Connection
//
// A client opens a websocket at [Path], with its token or JWT in an "Authorization: Bearer"
// header. The server may refuse with HTTP 401, 403, 429 or 503, and a reason. Both ends send
// pings. Count pings and pongs alike as life, since during a long upload the server sends
// pongs unasked. The server closes a connection that is silent for 100 seconds, on which
// 16 KiB take over 60 seconds to arrive, or that takes longer to read a reply than 100 seconds
// and 2 more for each KB.
//
// # Frames
//
// Each binary websocket message is one frame, the MessagePack array
//
//	[kind, id, body]
//
// The client picks an id from 1 to 2³²−1 for each request, and the server's one reply repeats
// it. Requests may overlap, replies may come in any order, and every request is safe to repeat.
// The server works on 8 requests of a connection at a time. Id 0 marks a notice from the
// server, which needs no reply. These are the kinds:
//
//	 2 Hello        →  3 Welcome      first, and only once
//	 4 MatchRequest →  5 MatchReply
//	 6 SyncRequest  →  7 SyncPage
//	 8 ModelRequest →  9 ModelChunk
//	10 Submit       → 11 Receipt
//	13 SubmitPart   → 14 PartReceipt
//	   any request  →  1 Error        the connection stays usable after the handshake
//	                  12 Changed      a notice that means "sync again"
//
// Both ends check a frame before decoding it. Beside the limits in bytes below, it may nest 12
// deep, and hold 2,048 values if it is a request or 524,288 if it is a reply, keys included.
// MessagePack's extension types are refused.
//
// # Meanings
//
// Codes, signatures and sketches are bytes that mean something only to the model that made
// them. A model's id is a hash of its file, which a client checks before using it.
//
// In a [Match], the outline and the box are in the pixels of the upright photo. The outline has
// four corners, unless the reference's region is a polygon. Points are x and y in the photo,
// then x and y as fractions of the reference.
//
// To sync, a client sends its cursor, stores the page together with the page's cursor, and asks
// again while More is set. A reference with a known id may come with another landmark or
// description. Only a page without More leaves the client equal to the catalogue, so it should
// show nothing of a sync before that.
//
// # Growth
//
// The protocol grows without a new version. A body is a map with string keys, a missing key
// means zero, and unknown keys are skipped. A request of an unknown kind is answered with
// [CodeUnsupported], and a notice of an unknown kind is ignored. [Version] rises only when the
// meaning of an existing message changes.
package wire

// Version is the newest protocol version that this package speaks, and
// MinVersion the oldest.
const (
	Version    = 1
	MinVersion = 1
)

// Path is where a server accepts websockets, below its base URL.
const Path = "/v1/ws"

// Limits in bytes. [DecodeRequest] and [DecodeReply] apply the first three,
// which also suit a websocket's read limit.
const (
	// MaxRequestSize bounds every request but a Submit.
	MaxRequestSize = 64 << 10
	// MaxSubmitSize bounds a Submit, which holds a photo.
	MaxSubmitSize = 4 << 20
	// MaxReplySize bounds everything that a server sends.
	MaxReplySize = 16 << 20
	// DefaultPageSize and MaxPageSize bound a SyncPage.
	DefaultPageSize = 512 << 10
	MaxPageSize     = 4 << 20
	// ChunkSize bounds the data of a ModelChunk.
	ChunkSize = 256 << 10
	// MaxModelSize bounds a model that a client will fetch.
	MaxModelSize = 256 << 20
	// MaxCursorSize bounds a sync cursor.
	MaxCursorSize = 256
)

// MaxPageRows bounds the landmarks, references and removals of a SyncPage, all together.
const MaxPageRows = 4096
