#!/bin/bash
# 5,000 connections to a real server: no errors, and at most 64 KB for an idle one.
set -euo pipefail

report="$(go run ./cmd/cairn bench load --connections 5000 --landmarks 20 --duration 500ms --json)"
echo "$report"
idle="$(sed -nE 's/.*"idle_connection":\{"resident_bytes":([0-9]+).*/\1/p' <<<"$report")"
if ! [ "${idle:-0}" -gt 0 ] || [ "$idle" -gt 64000 ]; then
  echo "an idle connection takes ${idle:-an unknown number of} bytes; the limit is 64,000" >&2
  exit 1
fi
