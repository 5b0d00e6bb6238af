#!/usr/bin/env bash
# Runs Cairn as its users get it: from an archive, and as a dependency of their own module.
set -euo pipefail

root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

archive=$(DIST="$scratch/dist" VERSION=ci ./build.sh cli "$(go env GOOS)/$(go env GOARCH)")
GOBIN="$scratch/installed" go install ./cmd/cairn
cd "$scratch"
tar -xzf "$archive" --strip-components=1
grep -q 'gorilla/websocket' THIRD_PARTY_NOTICES.txt
./cairn version
./cairn demo
installed/cairn demo >/dev/null

# The program in docs/go.md, against a real server.
mkdir app photos
(cd "$root" && go run ./mobile/internal/proofphotos "$scratch/photos")
awk '/^```$/ { inside = 0 } inside; /^```go$/ { inside = 1 }' "$root/docs/go.md" >app/main.go
(
  cd app
  go mod init example.com/app
  go mod edit -require github.com/cairn/cairn@v0.0.0 -replace "github.com/cairn/cairn=$root"
  go mod tidy
  go build
)
./cairn add photos/reference-* --db city.db --quiet
./cairn serve --db city.db --open --listen 127.0.0.1:0 2>serve.log &
server=$!
trap 'kill "$server"; rm -rf "$scratch"' EXIT
for _ in {1..100}; do
  url=$(grep -o -m1 'http://127[0-9.:]*' serve.log) && break
  sleep 0.1
done
app/app "$url" photos/query-2.jpg | grep '^reference-2 '
