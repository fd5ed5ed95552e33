"""The public files, against the values that were worked out for them independently."""

import numpy as np
import pytest

from tests.readers.checks import role_in
from thermofit.errors import InputError
from thermofit.readers import NoTableError, describe, join_log, read_file, runs, stack

# rows, sample mass in mg, and the range of the sample's temperature in °C
INSTRUMENTS = {
    "ta_ua_dsc_eicosane.txt": (19000, 9.0, None),
    "ta_ua_tga_utf16.txt": (18995, 7.492, (46.9, 797.9)),
    "ta_trios_proximate.csv": (23836, None, (25.2, 950)),
    "netzsch_tga.txt": (7022, 4.28, (31.0, 1006.4)),
    "netzsch_dsc_segments.txt": (6001, 77.8, None),
    "netzsch_sta_resaved.csv": (1520, None, (40, 797.8)),
    "mettler_tga_two_curves.txt": (12661, 4.9292, None),
    "mettler_sta_indium.txt": (750, None, None),
    "perkinelmer_tga_pvc.txt": (12577, 0.845, None),
    "perkinelmer_dsc.txt": (7610, 7.244, None),
    "setaram_sta_utf16.txt": (13002, 34.04, None),
    "plain_dsc_no_time.csv": (450, None, None),
    "plain_tga_utf16.csv": (2235, None, None),
}


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_instrument_files(real, name):
    rows, mass, span = INSTRUMENTS[name]
    (run,) = runs([read_file(real / "instruments" / name)])
    temperature = role_in(run, "temperature", "degC")
    assert run.rows == rows
    assert run.info.mass == (mass and pytest.approx(mass * 1e-6))
    assert span is None or (temperature.min(), temperature.max()) == pytest.approx(span, abs=0.06)
    assert {"mass", "heat_flow"} & {column.role for column in run.columns}


def test_eicosane_melts_at_its_temperature_with_exotherms_up(real):
    (run,) = read_file(real / "instruments/ta_ua_dsc_eicosane.txt").tables
    temperature, flow = role_in(run, "temperature", "degC"), role_in(run, "heat_flow", "W")
    assert (run.info.exo, run.dropped) == ("up", {"marker row": 4})
    assert temperature[flow.argmin()] == pytest.approx(37.14, abs=0.02)


def test_indium_peak_is_on_the_samples_temperature(real):
    (run,) = read_file(real / "instruments/mettler_sta_indium.txt").tables
    peak = role_in(run, "heat_flow", "mW").argmin()
    assert role_in(run, "temperature", "degC")[peak] == pytest.approx(164.8, abs=0.05)


def test_trios_sheets_are_steps_of_one_run(real):
    document = read_file(real / "instruments/ta_trios_tga.xls")
    (run,) = runs([document])
    ramp = run.info.segments[2]
    assert len(document.tables) == 5
    assert (ramp.rate * 60, ramp.end - 273.15) == pytest.approx((2, 550))
    assert np.all(np.diff(role_in(run, "time", "s")) >= 0)


def test_mettler_blocks_are_curves_of_one_run(real):
    document = read_file(real / "instruments/mettler_tga_two_curves.txt")
    (run,) = runs([document])
    assert [table.rows for table in document.tables] == [12661, 12661]
    assert role_in(run, "mass", "mg")[0] == pytest.approx(4.9292, abs=1e-4)
    assert len(role_in(run, "heat_flow", "mW")) == 12661


def test_netzsch_runs_side_by_side(real):
    tables = runs([read_file(real / "instruments/netzsch_dsc_three_runs_cp1251.csv")])
    assert [(t.rows, round(t.info.rate * 60, 9)) for t in tables] == [(491, 5), (491, 3), (491, 10)]


def test_netzsch_segments_and_exotherm(real):
    (run,) = read_file(real / "instruments/netzsch_dsc_segments.txt").tables
    assert [s.rate * 60 for s in run.info.segments] == pytest.approx([7, 0, 5, 0, -7])
    assert run.info.exo == "down"


def test_inspect_gives_a_percent_mass_in_kg_only_if_the_sample_mass_is_known(real):
    def mass(name):
        (table,) = describe(read_file(real / "instruments" / name))["tables"]
        return next((c["unit"], c["max"]) for c in table["columns"] if c["role"] == "mass")

    assert mass("netzsch_tga.txt") == ("kg", pytest.approx(4.28e-6, rel=0.03))
    assert mass("netzsch_sta_resaved.csv") == ("", 1)


def test_ruined_numbers_are_refused(real):
    with pytest.raises(InputError, match=r"line 2.*was ruined by a spreadsheet"):
        read_file(real / "instruments/setaram_ruined_by_spreadsheet.csv")


def test_every_decomposition_run_has_its_three_roles(real):
    for path in sorted(real.glob("tga_*/*")):
        (run,) = runs([read_file(path)])
        assert 5e-7 < np.nanmax(role_in(run, "mass", "kg")) < 2e-5, path
        assert 280 < np.nanmin(role_in(run, "temperature", "K")) < 320, path
        assert np.all(np.diff(role_in(run, "time", "s")) >= 0), path


def test_a_log_in_369_files(real):
    documents = [read_file(path) for path in sorted(real.glob("heatpipe_magnet/*.csv"))]
    log = join_log(documents)
    assert (stack(documents).rows, log.set_aside) == (22140, {"repeated time": 2})
    assert np.all(np.diff(log.seconds) > 0)
    power = role_in(log.table, "power", "W")
    assert np.isfinite(power[0]) and np.isnan(power[-1])
    with pytest.raises(NoTableError):
        read_file(real / "heatpipe_magnet/NOTICE.txt")


def test_plain_tables_read_as_pandas_reads_them(real):
    import pandas as pd

    folders = ("aeration", "biomass_fuels", "condenser", "exchanger_solar_plant", "pool_boiling")
    for path in (path for folder in folders for path in sorted((real / folder).iterdir())):
        separator = "\t" if path.suffix == ".xls" else ","
        frame = pd.read_csv(path, sep=separator)
        (table,) = read_file(path).tables
        for column, (_, theirs) in zip(table.columns, frame.items(), strict=True):
            if theirs.dtype.kind in "fi":
                np.testing.assert_allclose(column.values, theirs, 1e-12, err_msg=str(path))


def test_nist_files_are_a_header_and_a_block_of_numbers(real):
    for path in sorted(real.glob("nist_*/*.dat")):
        lines = path.read_text(encoding="ascii").splitlines()
        (table,) = read_file(path).tables
        values = np.column_stack([column.values for column in table.columns])
        np.testing.assert_array_equal(values, np.loadtxt(lines[60:]), str(path))
        assert table.columns[0].name == "y", path
