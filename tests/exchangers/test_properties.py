import numpy as np
import pytest

from thermofit.errors import InputError
from thermofit.properties import coolprop_fluid, restore_fluid, tables, user_fluid


@pytest.mark.parametrize(
    ("name", "known", "pressure", "low", "high"),
    [
        ("water", "Water", 3e5, 274, 405),
        ("air", "Air", 1e5, 200, 900),
        ("ethylene glycol 30 %", "INCOMP::MEG-30%", 2e5, 262, 372),
        ("r134a", "R134a", 1.5e6, 240, 325),
    ],
)
def test_tables_equal_coolprop(name, known, pressure, low, high):
    from CoolProp.CoolProp import PropsSI

    temperature = np.linspace(low, high, 37)
    state = coolprop_fluid(name, pressure).at(temperature)
    ours = [state.density, state.heat_capacity, state.viscosity, state.conductivity]
    exact = PropsSI(["D", "C", "V", "L"], "T", temperature, "P", pressure, known)
    np.testing.assert_allclose(np.transpose(ours), exact, rtol=2e-8)


def test_water_stays_liquid_and_gaps_stay_gaps():
    density = coolprop_fluid().at([273.15, 378.15, np.nan, 200.0]).density
    assert density[:2] == pytest.approx([999.84, 954.7], abs=0.1)
    assert np.isnan(density[2:]).all()
    assert np.isnan(coolprop_fluid("water", 101325.0).at(378.15).density)


@pytest.mark.parametrize("name", ["watr", "glycol", "MEG 95 %"])
def test_an_unknown_fluid_is_explained(name):
    with pytest.raises(InputError, match=r"Did you mean|by mass|concentration"):
        coolprop_fluid(name)


def test_a_users_table_is_interpolated_and_restored():
    values = {"density": 900, "heat_capacity": [2200, 2000], "viscosity": [1e-3, 1e-1]}
    oil = restore_fluid(user_fluid(values | {"conductivity": 0.13}, [400, 300]).recipe)
    assert oil.at(350.0).viscosity == pytest.approx(1e-2)
    assert oil.at(300.0).heat_capacity == pytest.approx(2000)
    assert np.isnan(oil.at(450.0).density)


@pytest.mark.parametrize("cache", ["sound", "damaged", "unwritable"])
def test_the_cache_changes_no_value(cache, tmp_path, monkeypatch):
    builds = []

    def table():
        def build():
            builds.append(1)
            return tables.tabulate(lambda t: {"y": np.exp(1000 / t)}, 300, 400)

        monkeypatch.setattr(tables, "_in_memory", {})
        return tables.cached_table("test", build).at(np.linspace(300, 400, 9), "y")[0]

    folder = tmp_path / "cache"
    monkeypatch.setenv("THERMOFIT_CACHE", str(folder))
    if cache == "unwritable":
        folder.write_bytes(b"a file, not a folder")
    first = table()
    if cache == "damaged":
        (stored,) = folder.rglob("*.npz")
        stored.write_bytes(stored.read_bytes()[:500])
    assert table().tobytes() == first.tobytes()
    assert len(builds) == (1 if cache == "sound" else 2)
