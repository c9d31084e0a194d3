"""The study file."""

from dataclasses import dataclass
from typing import Any

from symfp.data.dataset import Data


@dataclass(frozen=True)
class Study:
    """Data, and the keyword arguments of `symfp.discover` that go with them."""

    data: Data
    options: dict[str, Any]
