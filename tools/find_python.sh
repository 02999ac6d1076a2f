#!/usr/bin/env bash
# Prints the first Python that imports GNU Radio, or fails. If PYTHON is set, only that one is tried.
set -u
venv=$(cd "$(dirname "$0")/.." && pwd -P)/.venv

candidates() {
    if [ -n "${PYTHON:-}" ]; then
        command -v "$PYTHON"
        return
    fi
    type -aP python3 python
    if config=$(command -v gnuradio-config-info); then echo "$(dirname "$config")/python3"; fi
    echo /usr/bin/python3
}

while IFS= read -r python; do
    [ "$(dirname "$python")" -ef "$venv/bin" ] && continue
    "$python" -c 'import sys, gnuradio.gr; print(sys.executable)' 2>/dev/null </dev/null && exit
done < <(candidates)
exit 1
