"""What this machine can show, and PyVista windows that suit it."""

from __future__ import annotations

import ctypes.util
import functools
import os
import sys
from typing import Any

import pyvista as pv

_CHOICE = "VTK_DEFAULT_OPENGL_WINDOW"


def has_display() -> bool:
    """Whether a window can open.

    On Linux VTK needs an X server that answers, which a DISPLAY left over from another login does not.
    """
    if sys.platform != "linux":
        return True
    if not os.environ.get("DISPLAY") or not (name := ctypes.util.find_library("X11")):
        return False
    x11 = ctypes.CDLL(name)
    x11.XOpenDisplay.restype = ctypes.c_void_p
    if connection := x11.XOpenDisplay(None):
        x11.XCloseDisplay(ctypes.c_void_p(connection))
    return bool(connection)


@functools.cache
def _headless_window() -> str | None:
    windows = {"EGL": "vtkEGLRenderWindow", "OSMesa": "vtkOSOpenGLRenderWindow"}
    return next((window for library, window in windows.items() if ctypes.util.find_library(library)), None)


def can_render() -> bool:
    """Whether there is OpenGL to draw with. Without any OpenGL, VTK would crash rather than refuse."""
    return has_display() or _headless_window() is not None


def plotter(**options: Any) -> pv.Plotter:
    """VTK is told where there is no display, or it complains before it finds out."""
    choose = _CHOICE not in os.environ and not has_display() and _headless_window()
    if choose:
        os.environ[_CHOICE] = choose
    try:
        return pv.Plotter(theme=pv.themes.DocumentTheme(), notebook=False, **options)
    finally:
        if choose:
            del os.environ[_CHOICE]


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
