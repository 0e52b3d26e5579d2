# Sourced by the scripts that need Debian packages.

# Installs those of the named packages that are missing.
need_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0

    echo "installing: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    # Steps run side by side, and apt fails at once if another holds its lock.
    local in_turn=(flock "${TMPDIR:-/tmp}/serial-ci-apt.lock" "${as_root[@]}")
    "${in_turn[@]}" apt-get update -qq
    "${in_turn[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "${missing[@]}" >/dev/null
}
