#!/usr/bin/env bash
# Runs `make run` and `make test` in a Debian 13 root, which is made once and then reused.
# Usage: debian13.sh ROOT [PYTEST ARGUMENTS]
set -euo pipefail

fail() {
    echo "make debian13: $1" >&2
    exit 1
}

[ "$(id -u)" = 0 ] || fail "making a root takes the superuser: sudo make debian13"
command -v debootstrap >/dev/null || fail "debootstrap is missing: apt-get install debootstrap"

# Mounts and processes belong to namespaces of their own, and so go with this script, however it ends.
[ $$ = 1 ] || exec unshare --mount --propagation private --pid --kill-child --mount-proc bash "$0" "$@"

root=$(realpath -m "$1")
shift
cd -P "$(dirname "$0")/.."

# The mirror that apt uses here. On a system that has none of Debian's, debootstrap chooses.
mirror() {
    # shellcheck disable=SC2016  # apt expands it
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 2>/dev/null | sed -n 1p || true
}

make_root() {
    [ -e "$root/beamlink-root" ] || [ -z "$(ls -A "$root" 2>/dev/null)" ] ||
        fail "$root holds other files; name a new folder with ROOT="
    [ "$(cat "$root/beamlink-root" 2>/dev/null)" = complete ] && return
    mkdir -p "$root"
    touch "$root/beamlink-root"
    # shellcheck disable=SC2046  # no argument if there is no mirror
    debootstrap --variant=minbase --include=make,ca-certificates trixie "$root" ${MIRROR:-$(mirror)}
    echo complete >"$root/beamlink-root"
}

# The root reaches its packages as this machine does: the same names, certificates, proxies and index.
share_network_settings() {
    cp -L --remove-destination /etc/hosts /etc/resolv.conf "$root/etc/"
    cp -L "${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/ssl/host.crt"
    {
        apt-config dump 2>/dev/null | grep -E '^Acquire::(https?::Proxy|Check-)' || true
        echo 'Acquire::https::CAInfo "/etc/ssl/host.crt";'
    } >"$root/etc/apt/apt.conf.d/90host"
    (
        umask 077 # an index's address may hold a password
        echo $'[global]\ncert = /etc/ssl/host.crt' >"$root/etc/pip.conf"
        { python3 -m pip config list 2>/dev/null || true; } |
            sed -nE "s/^[^=]*\.(index-url|trusted-host|proxy)='(.*)'$/\1 = \2/p" |
            awk '{ last[$1] = $0 } END { for (key in last) print last[key] }' >>"$root/etc/pip.conf"
    )
}

# A copy, so that the root's build leaves this checkout alone. What the root built is kept.
copy_checkout() {
    mkdir -p "$root/src"
    find "$root/src" -path "$root/src/.venv" -prune -o ! -type d ! -name '_native.*.so' -exec rm {} +
    git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard |
        tar --create --null --ignore-failed-read --files-from=- | tar --extract --no-same-owner -C "$root/src"
    find "$root/src" -path "$root/src/.venv" -prune -o -type d -empty -print0 | xargs -0r rmdir -p --ignore-fail-on-non-empty
}

inside() {
    local name kept=()
    for name in TERM {http,https,no}_proxy {HTTP,HTTPS,NO}_PROXY {OMP,OPENBLAS}_NUM_THREADS OPENBLAS_CORETYPE; do
        [ -z "${!name:-}" ] || kept+=("$name=${!name}")
    done
    chroot "$root" env -i -C /src HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin CI=true "${kept[@]}" "$@"
}

make_root
share_network_settings
copy_checkout
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
mount --rbind /sys "$root/sys"
inside make run
inside make test ARGS="${*@Q}"
