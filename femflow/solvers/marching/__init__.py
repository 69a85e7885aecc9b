"""Laminar flow along a passage, one cross-section at a time: developed, or marched from the inlet."""
