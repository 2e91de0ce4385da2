"""What a PCM is: curves, hysteresis rules, composites, measured data and the library."""
