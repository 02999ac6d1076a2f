"""Plain float64 NumPy versions of the kernel's noise, delayed path and correlator, for tests."""

import numpy as np

from beamlink.kernel.reference import Array

NOISE_GROUP = 16  # complex values that the kernel draws together


def threefry(key: int, counters: Array, rounds: int = 16) -> tuple[Array, Array]:
    """Threefry-2x32: two random words of 32 bits for each counter of 64 bits."""
    keys = [key % 2**32, key >> 32, 0x1BD11BDA ^ key % 2**32 ^ key >> 32]
    low, high = counters.astype("<u8").view("<u4").reshape(-1, 2).T + np.array(keys[:2], np.uint32)[:, None]
    for number in range(rounds):
        rotation = (13, 15, 26, 6, 17, 29, 16, 24)[number % 8]
        low += high
        high = (high << rotation | high >> 32 - rotation) ^ low
        if number % 4 == 3:
            injection = number // 4 + 1
            low += np.uint32(keys[injection % 3])
            high += np.uint32((keys[(injection + 1) % 3] + injection) % 2**32)
    return low, high


def noise(key: int, first: int, count: int) -> Array:
    """Values `first` onwards of the CN(0, 1) sequence that `carry_slots` adds: the Box-Muller transform."""
    start, skipped = first - first % NOISE_GROUP, first % NOISE_GROUP
    groups = (skipped + count) // NOISE_GROUP + 1
    low, high = threefry(key, start + np.arange(groups * NOISE_GROUP))
    radius = np.sqrt(-np.log(((low >> 1) + 0.5) / 2**31))
    angle, half = np.pi / 2 * high.astype(np.int32) / 2**31, np.where(low & 1, -1, 1)
    # A group's floats are all of its cosine terms, and then all of its sine terms.
    terms = half * radius * np.cos(angle), radius * np.sin(angle)
    floats = np.hstack([each.reshape(groups, NOISE_GROUP) for each in terms])
    return floats.ravel().view(complex)[skipped : skipped + count]


def path_response(frequencies: Array, delay: float, *apertures: tuple[Array, Array]) -> Array:
    """The frequency response of `add_path` at unit gain. An aperture is its elements' shares and delays.

    Frequencies are in cycles a sample, and delays in samples.
    """
    response = np.exp(-2j * np.pi * frequencies * delay)
    for shares, delays in apertures:
        response *= np.exp(-2j * np.pi * np.outer(frequencies, delays)) @ shares
    return np.asarray(response)


def correlate(samples: Array, reference: Array, frequency: float) -> complex:
    """One pilot's measurement, with `frequency` removed about the pilot's middle."""
    from_middle = np.arange(len(reference)) - (len(reference) - 1) / 2
    return complex(np.vdot(reference * np.exp(2j * np.pi * frequency * from_middle), samples))
