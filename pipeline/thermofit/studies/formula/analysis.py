"""A formula study, from its files to its fits."""

from thermofit.readers import Column, stack
from thermofit.studies.formula.equation import read_equation
from thermofit.studies.formula.fits import fit_samples
from thermofit.studies.formula.names import doubts, formula_columns
from thermofit.studies.formula.reading import read_samples
from thermofit.studies.formula.settings import Settings
from thermofit.studies.study import Analysis, Study


def analyse(study: Study[Settings]) -> Analysis:
    settings = study.settings
    if settings.formula is None:
        from thermofit.studies.formula.named import analyse_named

        return analyse_named(study)
    table, analysis = stack(study.documents), Analysis()
    texts = [settings.formula, *settings.rivals.values()]
    used: dict[str, Column] = {}
    for text in texts:
        used |= formula_columns(table, text, settings)
    equations = [read_equation(text, used, settings.fixed) for text in texts]
    samples = read_samples(table, used, equations, settings, analysis)
    fits = fit_samples(settings, samples, analysis)
    undetermined = {
        name
        for name in equations[0].parameters
        if all(fitted.fit.parameters[name].status == "undetermined" for fitted in fits)
    }
    owner = samples[0].fit_name if len(samples) == 1 else None
    for doubt in doubts(table, equations[0], used, settings, undetermined):
        (analysis.note if doubt.level == "info" else analysis.warn)(
            doubt.code, doubt.message, owner
        )
    return analysis
