// Package console is the curator's web page: static files that call the admin
// API from the browser. They hold nothing of the catalogue, so they are served
// without a token.
//
// The files in static are served as they are, and load nothing from other sites.
// .ci/steps/console.sh type-checks and lints the scripts, and runs the browser tests. To run
// those alone, and keep screenshots at three widths:
//
//	CAIRN_TEST_CHROMIUM=$(command -v chromium) CAIRN_TEST_SCREENSHOTS=$(mktemp -d) go test ./server/internal/console
package console
