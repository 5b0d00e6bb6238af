// Package release holds the tests that keep the module's shape from one release
// to the next: its public Go API, the direction of its imports, and the links of its manual.
//
// These files hold what a release has promised. A line may be added to a listing, and a golden
// file beside the others, but none is changed or removed. -update refuses a removal, a new
// method on an interface that apps may implement, and writing over a golden file.
//
//	Go API                 docs/api/go.txt                    go test ./internal/testkit/release -update
//	commands and flags     docs/api/flags.txt                 go test ./cmd/cairn -run Listed -update
//	routes and their JSON  server/internal/api/openapi.json   go test ./server/internal/api -update
//	Java and Objective-C   mobile/api                         mobile/prove.sh update
//
// A new message or a new version of a format gets a golden file, and one of the catalogue a
// migration too:
//
//	wire messages          sync/wire/testdata
//	model                  internal/testkit/testmodel
//	signature and sketch   internal/match/verify/testdata
//	pack                   sdk/pack/testdata
//	own references         mobile/testdata
//	catalogue              server/internal/store/testdata
//	export                 server/testdata
//
// The evidence and scores in internal/match/verify/testdata/evidence-1.json never change,
// because stored thresholds are calibrated to them.
package release
