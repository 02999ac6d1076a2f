#!/usr/bin/env bash
# Writes `fixtures` with the release itself: make_fixtures_93bdcfe.sh CHECKOUT,
# where CHECKOUT is 93bdcfe after `make setup`.
# The fixtures stand for users' files, so they are never rewritten with a later version.
set -euo pipefail
release=$(realpath "$1") here=$(dirname "$(realpath "$0")")
export PATH=$release/.venv/bin:$PATH

# A recording holds its data's absolute path, so it is made in a folder that says nothing about its maker.
folder=/tmp/beamlink-release
mkdir "$folder" && cd "$folder"
trap 'rm -r "$folder"' EXIT
mkdir data scenarios flowgraphs recordings
cp "$release"/examples/data/*.csv data
cp "$release"/examples/{*.yml,own_search.py} scenarios
cp "$release"/examples/*.grc flowgraphs

python - <<'PYTHON'
import msgspec, yaml
from beamlink.link.scenario import load_scenario

for name, source in {"every_key": "impaired", "every_radio_key": "usrp_gpio"}.items():
    with open(f"scenarios/{name}.yml", "w") as file:
        values = msgspec.json.decode(msgspec.json.encode(load_scenario(f"scenarios/{source}.yml")))
        yaml.safe_dump(values, file, sort_keys=False, default_flow_style=None)
PYTHON

beamlink calibrate phaser --emulate --output calibration.json \
    --set 'radio.emulator.element_phase_deg=[0, 140, -75, 33, 170, -120, 60, -20]' \
    --set 'radio.emulator.positions=[8, 7, 6, 5, 4, 3, 2, 1]'

record() { beamlink run "${@:2}" --record "recordings/$1" --json > "recordings/$1.json"; }
small=(--set tx.elements=16 --set rx.elements=16)
record road --set blocks=100
record blockage "${small[@]}" --set blocks=100 --set road.start_m=-5 --set feedback.loss=0.2 \
    --set feedback.delay_blocks=2 --set 'channel.blockages=[{start_s: 0.04, duration_s: 0.015}]'
record paper paper "${small[@]}" --set blocks=100 --set snr_db=25 --set road.start_m=-3 --set road.distance_m=3
record paper_doppler --set search.method=raf --set tracker.method=ekf --set blocks=60 --set snr_db=35 --set road.start_m=-3
record rays "${small[@]}" --set blocks=100 --rays data/rays.csv
record drive "${small[@]}" --set blocks=100 --drive data/drive.csv
record sweeps --set blocks=50 --sweeps data/sweeps.csv --patterns data/patterns.csv

python "$here/surface.py" "$release" > manifest.json
rm -rf "$here/fixtures" scenarios/__pycache__
cp -r "$folder" "$here/fixtures"
