#!/usr/bin/env bash
# Writes `fixtures_8d29474` with the release itself: make_fixtures_8d29474.sh CHECKOUT,
# where CHECKOUT is 8d29474 after `make setup`. It stores only what the release before could not write.
set -euo pipefail
release=$(realpath "$1") here=$(dirname "$(realpath "$0")")
export PATH=$release/.venv/bin:$PATH PYTHONPATH=$release/python:$release/python/namespace

folder=$(mktemp -d) && cd "$folder"
trap 'rm -r "$folder"' EXIT
mkdir scenarios flowgraphs recordings
cp "$release"/examples/{mast,packets,usrp_road}.grc flowgraphs
cp "$release"/examples/{mast,packets,sivers,street,two_trucks,usrp_road}.yml scenarios

# Version 2 of the recording, with each kind of frame.
record() { beamlink run "${@:2}" --record "recordings/$1" --json > "recordings/$1.json"; }
small=(--set tx.elements=16 --set rx.elements=16 --set blocks=20 --set road.start_m=-3)
record ideal "${small[@]}"
record nr "${small[@]}" --set timing=nr

python "$here/surface.py" "$release" > manifest.json
rm -rf "$here/fixtures_8d29474"
mkdir "$here/fixtures_8d29474" && cp -r . "$here/fixtures_8d29474"
