#!/usr/bin/env bash
# Runs the race detector on the packages where goroutines share memory.
set -euo pipefail

go test -race -short -vet=off ./internal/{parallel,pipeline,index} ./sdk ./sdk/pack ./sync/... ./server/... ./mobile/...
