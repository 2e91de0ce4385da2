"""Designs, statistics and economics: tables in, tables out, no simulator."""
