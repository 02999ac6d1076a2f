"""Every key of every message and tag, with its type."""

from beamlink.blocks.plumbing.pmt_types import (
    BITS,
    COMPLEX,
    COMPLEXES,
    COUNT,
    COUNTS,
    FLAG,
    MESSAGE,
    REAL,
    REALS,
    TRACKS,
    WORDS,
    Kind,
)

KEYS: dict[str, Kind] = {
    **dict.fromkeys(
        ["turn", "slot", "block", "settle_from", "settle_to", "beam", "tx_beam", "rx_beam"], COUNT
    ),
    **dict.fromkeys(["ack", "remaining", "search", "session", "recorded_blocks"], COUNT),
    **dict.fromkeys(["time_s", "angle_deg", "confidence", "sent_s"], REAL),
    **dict.fromkeys(["slots", "blocks", "beams", "tx_beams", "rx_beams", "acks", "probe_blocks"], COUNTS),
    **dict.fromkeys(["probe_beams", "pilots", "feedback_bits", "searches", "acquisitions"], COUNTS),
    **dict.fromkeys(["held_beams", "sweeps", "late_slots"], COUNTS),
    **dict.fromkeys(["times_s", "tx_cos", "rx_cos", "prior", "loss_db", "snr_db", "range_m"], REALS),
    **dict.fromkeys(["tx_angles_deg", "rx_angles_deg", "true_tx_angles_deg", "true_rx_angles_deg"], REALS),
    **dict.fromkeys(["probabilities", "overheads", "rates_bps_hz", "best_rates_bps_hz"], REALS),
    **dict.fromkeys(["outages", "within_1db", "tx_elevations_deg", "rx_elevations_deg"], REALS),
    **dict.fromkeys(["true_tx_elevations_deg", "true_rx_elevations_deg"], REALS),
    **dict.fromkeys(["azimuth_deg", "elevation_deg"], REAL),
    **dict.fromkeys(["playback", "stream", "payload_tags"], MESSAGE),
    **dict.fromkeys(["occasion", "attempt", "guard_samples", "padding_samples", "samples"], COUNT),
    **dict.fromkeys(["until_s", "sample_rate_hz", "tx_phase_rad", "rx_phase_rad", "power"], REAL),
    "acked_occasions": COUNTS,
    "loopback": FLAG,
    "value": COMPLEX,
    **dict.fromkeys(["last", "confident"], FLAG),
    **dict.fromkeys(["y", "weights"], COMPLEXES),
    "gain": COMPLEX,
    "opens": FLAG,
    "lead_s": REAL,
    **dict.fromkeys(["missed_occasions", "data_starts", "data_counts"], COUNTS),
    "bits": BITS,
    "states": WORDS,
    "tracks": TRACKS,
}
