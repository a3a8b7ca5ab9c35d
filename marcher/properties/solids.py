"""The built-in solids of a wall, near room temperature."""

import math
from typing import NamedTuple


class Solid(NamedTuple):
    """NaN marks what is not known."""

    density: float = math.nan
    specific_heat: float = math.nan
    conductivity: float = math.nan
    source: str = ""


_EN, _ASHRAE = "EN 12524", "ASHRAE Handbook of Fundamentals"
SOLIDS = {
    "steel": Solid(7800, 450, 50, _EN),
    "stainless-steel": Solid(7900, 460, 17, _EN),
    "cast-iron": Solid(7500, 450, 50, _EN),
    "copper": Solid(8900, 380, 380, _EN),
    "aluminium": Solid(2800, 880, 160, f"{_EN}, for its alloys"),
    "brass": Solid(8400, 380, 120, _EN),
    "hdpe": Solid(980, 1800, 0.5, _EN),
    "ldpe": Solid(920, 2200, 0.33, _EN),
    "pex": Solid(940, 2300, 0.38, "the pipe records of AixLib"),
    "pp": Solid(910, 1800, 0.22, _EN),
    "pvc": Solid(1390, 900, 0.17, _EN),
    "mineral-wool": Solid(97.5, 840, 0.035, _ASHRAE),
    "glass-wool": Solid(160, 840, 0.036, f"{_ASHRAE}, as a board"),
    "polyurethane-foam": Solid(40, 1470, 0.026, _ASHRAE),
    "eps": Solid(20, 1470, 0.0355, _ASHRAE),
    "xps": Solid(32.5, 1470, 0.026, _ASHRAE),
    "elastomeric-foam": Solid(70, 1670, 0.032, f"{_ASHRAE}, as expanded rubber"),
}
OTHER_NAMES = {
    "steel": ("carbon-steel", "mild-steel", "galvanised-steel", "galvanized-steel"),
    "stainless-steel": ("stainless",),
    "aluminium": ("aluminum",),
    "hdpe": ("pe", "polyethylene", "pe-hd"),
    "ldpe": ("pe-ld",),
    "pex": ("pe-x",),
    "pp": ("polypropylene",),
    "mineral-wool": ("rock-wool", "stone-wool"),
    "glass-wool": ("fibreglass", "fiberglass"),
    "polyurethane-foam": ("polyurethane", "pur", "pu-foam"),
    "eps": ("expanded-polystyrene",),
    "xps": ("extruded-polystyrene",),
    "elastomeric-foam": ("foam-rubber",),
}
LISTED_AS = {other: name for name, others in OTHER_NAMES.items() for other in others}
BY_ANY_NAME = SOLIDS | {other: SOLIDS[name] for other, name in LISTED_AS.items()}
