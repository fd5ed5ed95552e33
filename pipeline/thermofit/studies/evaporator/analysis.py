"""Evaporator trials, analysed by the type of apparatus."""

from thermofit.errors import InputError
from thermofit.readers import stack
from thermofit.studies.evaporator.bundle import analyse_bundle
from thermofit.studies.evaporator.film import analyse_film
from thermofit.studies.evaporator.recognise import apparatus
from thermofit.studies.evaporator.roles import BOILING_BUNDLE, ROTARY_FILM
from thermofit.studies.evaporator.settings import Settings
from thermofit.studies.evaporator.stated import stated_section
from thermofit.studies.evaporator.trials import Trials
from thermofit.studies.study import Analysis, Study

ONLY_FOR = {
    "rotary_film": (ROTARY_FILM.keys() - BOILING_BUNDLE.keys()) | {"fixed", "search"},
    "boiling_bundle": (BOILING_BUNDLE.keys() - ROTARY_FILM.keys())
    | {"refrigerant", "variable", "degree", "operating_points"},
}


def analyse(study: Study[Settings]) -> Analysis:
    settings, table, analysis = study.settings, stack(study.documents), Analysis()
    found = settings.type or apparatus(table, settings.columns)
    if found is None:
        raise InputError(
            f"{table.file}: the columns do not tell which evaporator this is. "
            "Add the setting 'type: rotary_film' or 'type: boiling_bundle'."
        )
    for other, names in ONLY_FOR.items():
        if other != found and (stray := sorted(names & settings.model_fields_set)):
            raise InputError(
                f"Setting '{stray[0]}' is for 'type: {other}', and this study is a {found}. "
                "Remove it, or change the type."
            )
    if found == "rotary_film":
        analyse_film(Trials(table, settings, ROTARY_FILM, analysis))
    else:
        analyse_bundle(Trials(table, settings, BOILING_BUNDLE, analysis))
    if "stated" in analysis.tables:
        analysis.sections.append(stated_section())
    return analysis
