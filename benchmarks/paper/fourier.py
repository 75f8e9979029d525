"""The paper's Allen-Cahn problem by a Fourier method, which shares nothing with the lattice."""

import numpy as np


def allen_cahn(
    diffusivity: float, rate: float, velocity: float, modes: int = 256, steps: int = 400
) -> np.ndarray:
    """The field at t = 1, as [y, x]: classical Runge-Kutta, with transport integrated exactly."""
    x = np.arange(modes) / modes
    initial = np.exp(np.sin(2 * np.pi * x)) - 2 * np.exp(np.sin(4 * np.pi * x))[:, None]
    spectrum = np.fft.rfft2(initial / (2 * np.e - 1 / np.e))
    kx = 2 * np.pi * np.fft.rfftfreq(modes, 1 / modes)
    ky = 2 * np.pi * np.fft.fftfreq(modes, 1 / modes)[:, None]
    half = np.exp(-(diffusivity * (kx**2 + ky**2) + 1j * velocity * kx) / (2 * steps))

    def reaction(stage: np.ndarray) -> np.ndarray:
        phi = np.fft.irfft2(stage)
        return np.fft.rfft2(rate / steps * phi * (1 - phi * phi))

    for _ in range(steps):
        a = reaction(spectrum)
        b = reaction(half * (spectrum + a / 2))
        c = reaction(half * spectrum + b / 2)
        d = reaction(half * (half * spectrum + c))
        spectrum = half * (half * (spectrum + a / 6) + (b + c) / 3) + d / 6
    return np.fft.irfft2(spectrum)


def resample(field: np.ndarray, nodes: int) -> np.ndarray:
    """A periodic square's Fourier series on a finer lattice, or on a subset of its own nodes."""
    if nodes <= len(field):
        stride = len(field) // nodes
        return field[::stride, ::stride]
    for axis in (0, 1):
        modes = field.shape[axis]
        spectrum = np.fft.rfft(field, axis=axis).take(range(modes // 2), axis=axis)
        field = np.fft.irfft(spectrum * (nodes / modes), nodes, axis=axis)
    return field


def section(field: np.ndarray, x: float) -> np.ndarray:
    """The values along y at an x that need not be a node."""
    nodes = field.shape[1]
    waves = np.exp(2j * np.pi * np.fft.fftfreq(nodes, 1 / nodes) * x)
    return (np.fft.fft(field, axis=1) @ waves).real / nodes
