"""The built-in solids, against the tables of the ht library."""

import ht
import pytest
from support import plain

from marcher import CaseError
from marcher.properties.solids import BY_ANY_NAME, SOLIDS

IN_HT = {
    "steel": "Metals, steel",
    "stainless-steel": "Metals, stainless steel",
    "cast-iron": "Metals, iron, cast",
    "copper": "Metals, copper",
    "aluminium": "Metals, aluminium alloys",
    "brass": "Metals, brass",
    "hdpe": "Plastics, polyethylene / polythene, high density",
    "ldpe": "Plastics, polyethylene / polythene, low density",
    "pp": "Plastics, polypropylene",
    "pvc": "Plastics, Polyvinylchloride (PVC)",
    "mineral-wool": "Mineral wool, felted, 100 kg/m^3",
    "glass-wool": "Glass fiber board",
    "polyurethane-foam": "Spray-applied Polyurethane foam, 40 kg/m^3",
    "eps": "Expanded polystyrene, molded beads",
    "xps": "Expanded polystyrene, extruded",
    "elastomeric-foam": "Expanded rubber",
}


@pytest.mark.parametrize("name", sorted(SOLIDS.keys() - {"pex"}))
def test_the_figures_of_a_solid(name):
    known = [figure(IN_HT[name]) for figure in (ht.rho_material, ht.Cp_material, ht.k_material)]
    assert SOLIDS[name][:3] == pytest.approx(known)


def test_pex_has_the_figures_that_it_cites():
    """No second source confirms them; this guards only against a slip."""
    assert SOLIDS["pex"][:3] == (940, 2300, 0.38)


def test_other_names():
    assert [BY_ANY_NAME[name] for name in ("aluminum", "pe")] == [SOLIDS["aluminium"], SOLIDS["hdpe"]]


@pytest.mark.parametrize(
    ("written", "remedy"),
    [
        ("foam", "did you mean polyurethane-foam or elastomeric-foam?"),
        ("Wool", "did you mean mineral-wool or glass-wool?"),
        ("galvanised", "did you mean steel?"),
        ("fiberglas", "did you mean glass-wool?"),
        ("armaflex", f"choose from {', '.join(SOLIDS)}"),
    ],
)
def test_an_unknown_solid_gets_only_the_listed_names(written, remedy):
    with pytest.raises(CaseError) as refusal:
        plain(tube__wall=[{"thickness": 0.01, "material": written}])
    assert str(refusal.value).endswith(remedy)
