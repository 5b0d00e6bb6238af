#!/usr/bin/env bash
# Proves the phone SDK as far as Linux can, and checks what build.sh makes and says here.
set -euo pipefail
source .ci/lib.sh
apt_install gcc-aarch64-linux-gnu libc6-dev-arm64-cross
command -v javac >/dev/null || apt_install default-jdk-headless
command -v mvn >/dev/null || apt_install maven

python="$CACHE/mobile-python"
pip_install "$python" tree-sitter==0.27.0 tree-sitter-swift==0.7.4
"$python/bin/ruff" check --no-cache --line-length 120 mobile/ios
"$python/bin/mypy" --strict --cache-dir "$CACHE/mobile-mypy" mobile/ios/check_swift.py
"$python/bin/python" mobile/ios/check_swift.py

mobile/prove.sh

# refuses TARGET TEXT passes if the build fails and says TEXT.
refuses() {
  local output
  if output="$(ANDROID_HOME=/nonexistent ANDROID_NDK_HOME='' ./build.sh "$1" 2>&1)" || [[ "$output" != *"$2"* ]]; then
    echo "build.sh $1 should have said \"$2\", but said: $output" >&2
    return 1
  fi
}
refuses android "the Android NDK is missing"
refuses ios "Xcode is missing"
