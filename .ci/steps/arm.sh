#!/usr/bin/env bash
# Tests the NEON kernels on arm64, and the SDK on 32-bit arm, under qemu.
set -euo pipefail
source .ci/lib.sh
apt_install qemu-user

# Without nodynamic, the HEIC decoder would make a test binary need the guest's dynamic linker.
export CGO_ENABLED=0 GOOS=linux GOFLAGS="${GOFLAGS:-} -tags=nodynamic"
mapfile -t neon < <(find . -name '*_arm64.s' -printf '%h\n' | sort -u)
GOARCH=arm64 go vet -asmdecl "${neon[@]}"
GOARCH=arm64 go test -short -vet=off -exec qemu-aarch64 "${neon[@]}" ./sdk
GOARCH=arm go test -short -vet=off -exec qemu-arm "${neon[@]}" ./sdk/...
