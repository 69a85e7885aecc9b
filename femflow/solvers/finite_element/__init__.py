"""Steady laminar flow on a whole geometry: one problem, and the numerics that suit each kind of mesh."""
