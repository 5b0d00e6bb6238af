#!/usr/bin/env bash
# Makes the manual's pictures again, from the tutorial's synthetic samples and a real server.
# It needs Chromium. Run it from the top of the repository:
#
#   docs/pictures/make.sh [FOLDER]
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go build -o "$scratch" ./cmd/cairn ./docs/samples ./docs/pictures
"$scratch/samples" "$scratch/tour"
"$scratch/cairn" add "$scratch/tour/photos" "$scratch/tour/details.csv" --db "$scratch/city.db" --collection old-town --quiet
token=$("$scratch/cairn" token create --db "$scratch/city.db" --role admin --name curator)

"$scratch/cairn" serve --db "$scratch/city.db" --listen 127.0.0.1:0 2>"$scratch/serve.log" &
server=$!
trap 'kill "$server"; rm -rf "$scratch"' EXIT
for _ in {1..300}; do
  url=$(grep -o -m1 'http://127[0-9.:]*' "$scratch/serve.log") && break
  sleep 0.1
done
CAIRN_TOKEN=$token "$scratch/pictures" -server "$url" -samples "$scratch/tour" -out "${1:-docs/pictures}"
