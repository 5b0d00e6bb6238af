# shellcheck shell=bash
# Shared by .ci/run and its steps.

CACHE="${CAIRN_CI_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/cairn-ci}"
mkdir -p "$CACHE"

# apt_install PACKAGE… installs those that are missing. Steps run side by side, hence the lock.
apt_install() {
  local package missing=() sudo=()
  for package in "$@"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  flock "$CACHE/apt.lock" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    sh -c 'apt-get update -qq && apt-get install -qq -y --no-install-recommends "$@" >/dev/null' sh "${missing[@]}"
}

# pip_install FOLDER PACKAGE… makes a virtual environment that has the packages, ruff and mypy.
pip_install() {
  [ -x "$1/bin/pip" ] || python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile "${@:2}" ruff==0.17.8 mypy==2.5.0
}
