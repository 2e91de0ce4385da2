"""The wall laboratory: a wall file in, tables out. It uses weather and analysis, and never EnergyPlus."""
