#!/usr/bin/env bash
# Follows the README, the tutorial and the Go guide as a reader does: it runs their commands in a
# copy of the repository, and compares what they print with what the tutorial promises.
set -euo pipefail

scratch=$(mktemp -d)
# shellcheck disable=SC2046 # a word for each job
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$scratch"' EXIT
export CLONE="$scratch/cairn" GOBIN="$scratch/bin"
mkdir "$CLONE" "$scratch/app"
git ls-files -z | xargs -0 cp --parents -t "$CLONE"
cd "$CLONE"

# blocks LANGUAGE PAGE prints a page's code blocks of one language.
blocks() { awk -v fence="\`\`\`$1" '/^```$/ { inside = 0 } inside; $0 == fence { inside = 1 }' "$2"; }

# The pages' port may be taken, so the server picks its own, and $url stands for the pages' address.
# shellcheck disable=SC2034 # the pages' commands read url
wait_for_server() {
  for _ in {1..300}; do
    url=$(grep -o -m1 'http://127[0-9.:]*' "$scratch/serve.log") && return
    sleep 0.1
  done
  cat "$scratch/serve.log" >&2
  return 1
}

# The step "test" runs the README's other command.
blocks sh README.md | grep -v '^go test ' >"$scratch/readme.sh"
blocks go docs/go.md >"$scratch/app/main.go"
blocks sh docs/go.md >"$scratch/go.sh"
# The Go guide needs the tutorial's server, so it runs just before that is stopped.
# shellcheck disable=SC2016 # the variables are for the script that this writes
blocks sh docs/tutorial.md | sed -e 's|$(go env GOPATH)/bin|$GOBIN|' \
  -e 's|^\(cairn serve .*\) &$|\1 --listen 127.0.0.1:0 2>"$scratch/serve.log" \& wait_for_server|' \
  -e 's|^kill $!$|(cd "$scratch/app" \&\& source ../go.sh); &|' >"$scratch/tutorial.sh"
# shellcheck disable=SC2016 # likewise
sed -i 's|http://127.0.0.1:8470|$url|' "$scratch/tutorial.sh" "$scratch/go.sh"

# shellcheck source=/dev/null
source "$scratch/readme.sh" >"$scratch/output"
# shellcheck source=/dev/null
source "$scratch/tutorial.sh" >>"$scratch/output"
cat "$scratch/output"

# expect COUNT PATTERN checks how many lines of the output start with the pattern.
expect() {
  [ "$(grep -cE "^$2" "$scratch/output")" = "$1" ] || { echo "expected $1 lines of: $2" >&2 && exit 1; }
}
{ read -r known && read -r unknown; } < <(blocks text "$CLONE/docs/tutorial.md")
expect 3 "$known( \(|$)" # from the catalogue, the server and the pack
expect 1 "$unknown"
expect 1 'opera \[\['    # the Go program
expect 1 'an unknown building +not recognised'
