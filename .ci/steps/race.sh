#!/usr/bin/env bash
# Runs the race detector on the packages where goroutines share memory.
set -euo pipefail

# SQLite's own code is left uninstrumented, which is many times faster.
CGO_ENABLED=1 go test -race -short -vet=off -gcflags='modernc.org/...=-race=false -dwarf=false' \
  ./internal/{parallel,pipeline,index} ./sdk ./sdk/pack ./sync/... ./server/... ./mobile/...
