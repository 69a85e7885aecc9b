"""Subcooled flow boiling: a mixture of liquid and vapour in the turbulent solver, with the RPI wall."""
