#!/bin/bash
# Type-checks and lints the console's scripts, then drives it in Chromium.
set -euo pipefail
source .ci/lib.sh

apt_install chromium fonts-dejavu-core
command -v npm >/dev/null || apt_install nodejs npm

# The tools live in the cache, so that no node_modules appears among the Go packages.
tools="$CACHE/console"
mkdir -p "$tools"
rm -rf "$tools/static"
cp -r server/internal/console/{package.json,tsconfig.json,eslint.config.js,static} "$tools"
(
  cd "$tools"
  npm install --ignore-scripts --no-audit --no-fund --loglevel=error
  node_modules/.bin/tsc --project .
  node_modules/.bin/eslint --max-warnings 0 static
)

CAIRN_TEST_CHROMIUM="$(command -v chromium)" go test -count=1 ./server/internal/console
