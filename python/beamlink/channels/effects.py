"""The impairments that a simulated channel can add: fading, multipath, blockage and hardware errors."""

from dataclasses import dataclass

from beamlink.errors import check_choice, check_integer, check_number


@dataclass(frozen=True)
class Blockage:
    """The strongest path loses `loss_db` for a while."""

    start_s: float
    duration_s: float = 0.2
    loss_db: float = 35.0

    def __post_init__(self) -> None:
        check_number("start_s", self.start_s, 0)
        check_number("duration_s", self.duration_s, 0)
        check_number("loss_db", self.loss_db, 0, 300)


@dataclass(frozen=True, kw_only=True)
class Effects:
    gain: str = "steady"
    """The direct path's gain: "steady", or the paper's Rayleigh "gauss-markov" (eqs. 48, 49)."""
    gain_correlation: float = 0.995
    """ρ of the Gauss-Markov gain, from one block to the next."""
    doppler: bool = True
    path_loss: bool = True
    rician_k_db: float | None = None
    """The direct path's power over that of all `scatterers`; None for no multipath."""
    scatterers: int = 6
    blockages: tuple[Blockage, ...] = ()
    frequency_offset_hz: float = 0.0
    phase_noise_deg: float = 0.0
    """The oscillators' random walk, rms over one millisecond."""
    element_phase_deg: float = 0.0
    """The rms of each element's fixed phase error, at both ends. The algorithms are not told the errors."""
    element_gain_db: float = 0.0
    """The same for each element's gain."""

    def __post_init__(self) -> None:
        check_choice("gain", self.gain, ("steady", "gauss-markov"))
        check_number("gain_correlation", self.gain_correlation, 0, 1)
        if self.rician_k_db is not None:
            check_number("rician_k_db", self.rician_k_db, -60, 100)
        check_integer("scatterers", self.scatterers, 1, 256)
        check_number("frequency_offset_hz", self.frequency_offset_hz, -1e10, 1e10)
        check_number("phase_noise_deg", self.phase_noise_deg, 0, 1e9)
        check_number("element_phase_deg", self.element_phase_deg, 0, 360)
        check_number("element_gain_db", self.element_gain_db, 0, 40)
