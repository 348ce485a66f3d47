# shellcheck shell=bash
# Installs Debian's packages, for the scripts beside this one.

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# need PACKAGE...: installs them, unless they are all there.
need() {
    (($(dpkg -s "$@" 2>/dev/null | grep -c '^Status: install ok installed') == $#)) && return
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}
