"""Mixing rules for particles of PCM in mortar or plaster (equations 9 to 11 of the X25 mortar paper)."""


def volume_fraction(mass_fraction: float, pcm_density: float, matrix_density: float) -> float:
    pcm_volume = mass_fraction / pcm_density
    return pcm_volume / (pcm_volume + (1 - mass_fraction) / matrix_density)


def maxwell(particles: float, matrix: float, volume_fraction: float) -> float:
    """The conductivity of spheres that are spread through a matrix, in the unit of the first two arguments."""
    contrast = volume_fraction * (particles - matrix)
    return matrix * (particles + 2 * matrix + 2 * contrast) / (particles + 2 * matrix - contrast)
