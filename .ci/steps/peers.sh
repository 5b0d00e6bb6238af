#!/usr/bin/env bash
# Lints and type-checks the benchmark's peers, against the libraries that they call.
set -euo pipefail
source .ci/lib.sh

peers=cmd/cairn-bench/peers
python="$CACHE/peers-python"
pip_install "$python" --requirement "$peers/requirements.txt"
"$python/bin/ruff" check --no-cache "$peers"
"$python/bin/ruff" format --no-cache --check "$peers"
"$python/bin/mypy" --config-file "$peers/pyproject.toml" --cache-dir "$CACHE/peers-mypy" "$peers"

mvn -B -q -f "$peers/pom.xml" dependency:copy-dependencies -DoutputDirectory="$CACHE/peers-jars"
javac -Xlint:all,-path -Werror -proc:none -cp "$CACHE/peers-jars/*" -d "$CACHE/peers-classes" "$peers"/*.java

cc -std=c11 -Wall -Wextra -Wpedantic -Werror -DQEMU_MAJOR=7 -fsyntax-only "$peers"/*.c
