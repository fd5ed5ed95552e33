"""A formula study that names its model."""

from dataclasses import replace

import numpy as np

from thermofit.errors import InputError, suggest
from thermofit.models.catalogue import MODELS
from thermofit.readers import stack
from thermofit.results import Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.formula import named_laws
from thermofit.studies.formula.equation import read_equation
from thermofit.studies.formula.fits import fit_samples
from thermofit.studies.formula.named_factorial import Factorial
from thermofit.studies.formula.named_fats import compare_fats
from thermofit.studies.formula.named_quadratic import Quadratic
from thermofit.studies.formula.named_recipe import Recipe, interval_cells, is_determined
from thermofit.studies.formula.named_settings import NamedModelSettings
from thermofit.studies.formula.reading import read_samples
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted
from thermofit.studies.study import Analysis, Study

_RECIPES: dict[str, type[Recipe]] = {
    "kla": named_laws.Reaeration,
    "kla_uptake": named_laws.Reaeration,
    "kla_steady": named_laws.SteadyCulture,
    "collector_flat": named_laws.Collector,
    "collector_evacuated": named_laws.Collector,
    "collector_hybrid": named_laws.Collector,
    "bodenstein": named_laws.Bodenstein,
    "neutral_curve": named_laws.NeutralCurve,
    "factorial": Factorial,
    "quadratic": Quadratic,
}
_DERIVED = (
    Heading("fit", "Fit"),
    Heading("meaning", "Quantity"),
    Heading("value", "Value"),
    Heading("ci95_low", "95 % from"),
    Heading("ci95_high", "to"),
    Heading("unit", "Unit"),
)


def analyse_named(study: Study[Settings]) -> Analysis:
    name = study.settings.model or ""
    if name not in MODELS:
        raise InputError(f"Setting 'model' cannot be '{name}'. {suggest(name, MODELS, listed=40)}")
    model, analysis = MODELS[name], Analysis()
    recipe = _RECIPES.get(name, Recipe)(model, stack(study.documents), study.settings, analysis)
    if name == "triacylglycerols":
        _check_settings(study.settings, ("conditions", "fatty_acids", "fatty_acid_error"))
        compare_fats(recipe)
    else:
        _check_settings(study.settings, recipe.takes)
        _fit(recipe)
    analysis.method.insert(0, f"The model ({model.standing}) follows {model.citation}.")
    return analysis


def _check_settings(settings: Settings, takes: tuple[str, ...]) -> None:
    for key in NamedModelSettings.model_fields:
        if getattr(settings, key) and key not in ("model", *takes):
            raise InputError(f"The model '{settings.model}' takes no setting '{key}'. Remove it.")
    roles = MODELS[settings.model or ""].roles
    for role in settings.conditions:
        if role not in roles:
            raise InputError(
                f"Setting 'conditions' names '{role}', which is no role of the model. "
                f"{suggest(role, roles)} To hold a parameter, use 'fixed'."
            )
    for role in (role for role in settings.fixed if role in roles):
        raise InputError(f"'{role}' is a role, not a parameter. Move it to 'conditions'.")


def _fit(recipe: Recipe) -> None:
    analysis, used = recipe.analysis, recipe.columns()
    settings = recipe.fitting_settings(used)
    equation = read_equation(settings.formula or "", used, settings.fixed)
    samples = read_samples(recipe.table, used, [equation], settings, analysis)
    samples = recipe.arrange(samples, equation.response)
    fits = fit_samples(settings, samples, analysis)
    analysis.summary[0] = analysis.summary[0].replace(equation.text, recipe.model.title)
    if recipe.converts:
        analysis.method[:] = [line for line in analysis.method if "own units" not in line]
    for fitted in fits:
        _describe(recipe, fitted)
    sound = [replace(f, fit=analysis.fits[f.sample.fit_name]) for f in fits]
    sound = [fitted for fitted in sound if fitted.fit.verdict != "rejected"]
    _add_derived(recipe, [fitted for fitted in sound if is_determined(fitted)])
    _add_published(recipe, sound)
    recipe.report(sound)


def _describe(recipe: Recipe, fitted: Fitted) -> None:
    """Give the fit the catalogue's words and units, and each constant input as a default."""
    name, columns = fitted.sample.fit_name, fitted.sample.columns
    fit = recipe.analysis.fits[name]
    assert fit.model
    parameters = dict(fit.parameters)
    for key, symbol in recipe.symbols.items():
        if key in parameters:
            parameters[key] = replace(parameters[key], unit=symbol.unit, meaning=symbol.meaning)
    constant = {key: float(columns[key][0]) for key in fit.model.inputs if not np.ptp(columns[key])}
    recipe.analysis.fits[name] = replace(
        fit,
        parameters=parameters,
        model=replace(fit.model, defaults=constant),
        title=": ".join(filter(None, (recipe.model.title, fitted.sample.label))),
    )


def _add_derived(recipe: Recipe, fits: list[Fitted]) -> None:
    rows: list[Row] = [
        {
            "fit": fitted.sample.fit_name,
            "quantity": name,
            "value": quantity.value,
            **interval_cells(quantity),
            "unit": quantity.unit,
            "meaning": quantity.meaning,
        }
        for fitted in fits
        for name, quantity in recipe.derived(fitted).items()
    ]
    if rows:
        recipe.analysis.add_table("derived", rows, {})
        view = TableView("derived", "", _DERIVED)
        recipe.analysis.sections.insert(1, Section("What follows from the fit", tables=(view,)))


def _add_published(recipe: Recipe, fits: list[Fitted]) -> None:
    rows: list[Row] = [
        {
            "fit": fitted.sample.fit_name,
            "parameter": name,
            "published": published,
            "value": parameter.value,
            **interval_cells(parameter),
            "unit": parameter.unit,
        }
        for fitted in fits
        for name, published in recipe.model.published.items()
        if (parameter := fitted.fit.parameters[name]).status in ("fitted", "at_bound")
    ]
    if rows:
        recipe.analysis.add_table("published", rows, {})
        first = (_DERIVED[0], Heading("parameter", "Constant"), Heading("published", "Published"))
        view = TableView("published", "", (*first, *_DERIVED[2:]), caption=recipe.model.citation)
        recipe.analysis.sections.insert(1, Section("Beside the published values", tables=(view,)))
