"""Steady turbulent flow: finite volumes around the vertices of any mesh, with a k-ε model and wall functions."""
