"""One function per rule of the workflow: read, compute, write."""

from collections.abc import Callable
from importlib import import_module


def load_step(name: str) -> Callable[..., None]:
    """Each step is in the module of its name, so that a job imports only what it uses."""
    return getattr(import_module(f"{__name__}.{name}"), name)
