import json

import pandas as pd
import pytest

from tests.readers.checks import bits
from tests.readers.test_vendors import NETZSCH_GERMAN, trios_workbook
from thermofit.errors import InputError
from thermofit.readers import load_documents, read_files, save_documents

LOG = "Time;T (°C);note;when\n2024-01-01 00:00Z;20,1;ä;01/02/2024\n;Bad;;02/02/2024\n"


@pytest.fixture
def documents(read):
    sources = (LOG, LOG, NETZSCH_GERMAN, trios_workbook())
    return tuple(read(source, f"{number}.dat") for number, source in enumerate(sources))


def test_every_bit_comes_back(documents, tmp_path):
    save_documents(documents, tmp_path / "tidy")
    assert bits(load_documents(tmp_path / "tidy")) == bits(documents)


def test_the_same_documents_give_the_same_bytes(documents, tmp_path):
    def saved(these, folder):
        save_documents(these, folder)
        return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*.*")}

    assert saved(documents, tmp_path / "a") == saved(load_documents(tmp_path / "a"), tmp_path / "b")


def test_people_get_si_tables_and_a_record(documents, tmp_path):
    save_documents(documents, tmp_path / "tidy")
    frame = pd.read_parquet(tmp_path / "tidy/table1.parquet")
    assert frame["temperature [K]"].dropna().tolist() == [293.25, 293.25]
    assert frame["file"].tolist() == ["0.dat", "0.dat", "1.dat", "1.dat"]
    assert frame["time"].isna().tolist() == [False, True] * 2
    record = json.loads((tmp_path / "tidy/read.json").read_bytes())
    column = record["files"][0]["tables"][0]["columns"][1]
    assert column["bad_cells"] == {"'Bad' in place of a number": 1}


def test_a_missing_store_says_what_to_run(tmp_path):
    with pytest.raises(InputError, match="ingest"):
        load_documents(tmp_path)


def test_every_bit_of_the_instruments_files_comes_back(real, tmp_path):
    paths = [path for path in sorted(real.glob("instruments/*")) if "ruined" not in path.name]
    documents = read_files(paths)
    save_documents(documents, tmp_path)
    assert bits(load_documents(tmp_path)) == bits(documents)
