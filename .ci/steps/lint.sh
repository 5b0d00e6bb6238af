#!/usr/bin/env bash
# Lints all Go, tests too, and the shell scripts.
set -euo pipefail
source .ci/lib.sh

export GOGC=400
GOBIN="$CACHE/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
"$CACHE/bin/golangci-lint" run ./...

apt_install shellcheck
find . -name '*.sh' -not -path './.git/*' -not -path '*/node_modules/*' -print0 | xargs -0 shellcheck --external-sources .ci/run
