#!/usr/bin/env bash
# Runs Cairn as its users get it: from an archive, and by go install.
set -euo pipefail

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
