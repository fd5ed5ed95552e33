"""Run a formula study on columns that a test has made."""

import csv

import thermofit


def analysed(folder, table, **settings):
    with (folder / "table.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([table, *zip(*table.values(), strict=True)])
    return thermofit.analyse([folder / "table.csv"], {"kind": "formula", **settings})


def values(result):
    return result.fits["formula"].values


def derived(result):
    return {row["quantity"]: row for row in result.tables.get("derived", [])}


def codes(result):
    return [finding.code for finding in result.findings]
