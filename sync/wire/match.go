package wire

// MatchRequest asks which landmarks a photo shows. With a code alone it is in
// code mode; with a signature and a sketch too, in verified mode.
type MatchRequest struct {
	// Model is the id of the model that made the code. If it is not the
	// catalogue's, the answer is CodeModel.
	Model     string `msgpack:"model"`
	Code      []byte `msgpack:"code"`
	Signature []byte `msgpack:"signature,omitempty"`
	Sketch    []byte `msgpack:"sketch,omitempty"`
	// Top and Verify are as in sdk.Options; 0 means the default.
	Top    int     `msgpack:"top,omitempty"`
	Verify int     `msgpack:"verify,omitempty"`
	Filter *Filter `msgpack:"filter,omitempty"`
}

// MatchReply answers a MatchRequest.
type MatchReply struct {
	Recognized bool `msgpack:"recognized,omitempty"`
	// Matches has a row a landmark, best first.
	Matches []Match `msgpack:"matches,omitempty"`
}

// Match is one landmark's row in a MatchReply.
type Match struct {
	Landmark Landmark `msgpack:"landmark"`
	// Reference is the landmark's reference that matched best.
	Reference uint64  `msgpack:"reference,omitempty"`
	Score     float64 `msgpack:"score,omitempty"`
	Inliers   int     `msgpack:"inliers,omitempty"`
}
