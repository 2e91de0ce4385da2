"""The only code that knows EnergyPlus: models, coupling, the engine and its results."""
