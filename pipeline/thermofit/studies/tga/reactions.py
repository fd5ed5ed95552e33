"""The full fit of one scheme of parallel reactions, and the predictions that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.constants import gas_constant

from thermofit.arrays import Array
from thermofit.fitting import CURVE, Outcome, Problem, Shift, Unknown, fit, reparametrise, student
from thermofit.models.decomposition import FORMS, Reaction, reactions_from
from thermofit.results import Covariance, Fit, Model, Parameter, Scatter
from thermofit.results.domain import domain_of
from thermofit.studies.tga.conversion import Series
from thermofit.studies.tga.search import ENERGY_BOUNDS, STRETCHES, exponent_bounds, pivot
from thermofit.studies.tga.trace import Trace

_PROGRAMME = {"time": "s", "temperature": "K", "heating_rate": "K/s"}


def describe(forms: Sequence[str]) -> str:
    """
    >>> describe(["first_order", "nth_order"])
    'first order + nth order'
    """
    return " + ".join(FORMS[form].title for form in forms)


def fit_reactions(
    trace: Trace, start: Sequence[Reaction], errors: Literal["auto", "independent"]
) -> Outcome:
    forms = [reaction.form for reaction in start]
    names = [unknown.name for unknown in _unknowns(start)]
    last_share = f"w{len(start)}"

    def slopes(values: Mapping[str, float]) -> dict[str, Array]:
        columns = dict(zip(names, trace.slopes(reactions_from(values, forms)).T, strict=True))
        last = columns.pop(last_share)
        return {n: column - last if n[0] == "w" else column for n, column in columns.items()}

    problem = Problem(
        model=lambda values: trace.predict(reactions_from(values, forms)).ravel(),
        observed=trace.conversion.ravel(),
        unknowns=[unknown for unknown in _unknowns(start) if unknown.name != last_share],
        jacobian=slopes,
        runs=np.repeat(np.arange(len(trace.time)), trace.time.shape[1]),
        shifts=_repeated_misfit(trace, start) if errors == "auto" else (),
        errors=errors,
        search=0,
    )
    title = "One reaction" if len(start) == 1 else f"{len(start)} parallel reactions"
    return fit(
        problem,
        title=f"{title}: {describe(forms)}",
        equation=_equation(forms),
        latex=_latex(forms),
        skip={*CURVE, "profile", "domain"},
    )


def _repeated_misfit(trace: Trace, reactions: Sequence[Reaction]) -> list[Shift]:
    """What every run misses alike is a fault of the scheme, which no scatter between runs shows.

    It enters as one systematic error for each stretch of conversion.
    """
    gaps = trace.conversion - trace.predict(reactions)
    stretches = np.clip(trace.conversion * STRETCHES, 0, STRETCHES - 1).astype(int)
    shifts = []
    for inside in (stretches == stretch for stretch in range(STRETCHES)):
        counts = inside.sum(axis=1)
        means = (gaps * inside).sum(axis=1)[counts > 0] / counts[counts > 0]
        if means.size > 1 and (excess := means.mean() ** 2 - means.var(ddof=1) / means.size) > 0:
            shifts.append(Shift("the misfit that all runs share", np.sqrt(excess) * inside.ravel()))
    return shifts


def _unknowns(reactions: Sequence[Reaction]) -> list[Unknown]:
    """In the order of ``Trace.slopes``."""
    unknowns = []
    for i, reaction in enumerate(reactions, start=1):
        form = FORMS[reaction.form]
        of = f" of reaction {i}" if len(reactions) > 1 else ""
        unknowns += [
            Unknown(f"E{i}", reaction.energy, "J/mol", f"activation energy{of}", ENERGY_BOUNDS),
            Unknown(f"lnA{i}", reaction.log_factor, "", f"ln of the factor A{of}, in 1/s"),
            Unknown(f"w{i}", reaction.share, "", f"share of the loss{of}", (0, 1)),
        ]
        limits = exponent_bounds(reaction.form)
        for name, value, bounds in zip(form.exponents, reaction.exponents, limits, strict=True):
            unknowns.append(Unknown(f"{name}{i}", value, "", f"exponent{of}, {form.title}", bounds))
    return unknowns


def _equation(forms: Sequence[str]) -> str:
    rates = [
        f"dα{i}/dt = exp(lnA{i} − E{i}/(R·T))·"
        f"[{FORMS[form].function.format(n=f'n{i}', m=f'm{i}').replace('α', f'α{i}')}]"
        for i, form in enumerate(forms, start=1)
    ]
    total = " + ".join(f"w{i}·α{i}" for i in range(1, len(forms) + 1))
    return "; ".join([f"α = {total}", *rates] if len(forms) > 1 else rates)


def _latex(forms: Sequence[str]) -> str:
    rate = r"\frac{d\alpha_i}{dt} = A_i\,e^{-E_i/RT} f_i(\alpha_i)"
    if len(forms) > 1:
        return rf"\alpha = \sum_i w_i\,\alpha_i, \quad {rate}"
    return r"\frac{d\alpha}{dt} = A_1\,e^{-E_1/RT} f(\alpha)"


def conversion_fit(fitted: Fit, forms: Sequence[str], series: Series, trace: Trace) -> Fit:
    """The fit with its last share, its evaluator and the range that the runs cover."""
    converted = trace.converted(reactions_from(fitted.values, forms))[trace.complete]
    constants = {"forms": list(forms), "seen": float(converted[:, -1].mean())}
    model = Model(
        "conversion",
        inputs=_PROGRAMME,
        evaluator="decomposition",
        constants=constants,
        defaults={"heating_rate": 0.0},
    )
    fastest = max(run.progress.heating_rate or 0.0 for run in series.runs)
    validity = {
        "temperature": (float(trace.temperature.min()), float(trace.temperature.max())),
        "time": (0.0, float(trace.time.max())),
        "heating_rate": (0.0, fastest),
    }
    count = len(forms)
    if count > 1:
        last = Unknown(f"w{count}", meaning=f"share of the loss of reaction {count}")
        fitted = reparametrise(
            fitted, {last: lambda p: 1 - sum(p[f"w{i}"] for i in range(1, count))}
        )
        order = [unknown.name for unknown in _unknowns(reactions_from(fitted.values, forms))]
        fitted = replace(fitted, parameters={name: fitted.parameters[name] for name in order})
    return replace(fitted, model=model, validity=validity)


def mass_fit(conversion: Fit, series: Series) -> Fit:
    """Conversion between the mean masses at the two ends of the window."""
    assert conversion.model is not None
    starts = np.array([run.start_mass for run in series.runs])
    finals = np.array([run.start_mass - run.loss for run in series.runs])
    between = np.cov(starts, finals) / starts.size
    ends = {
        "start_mass": _mean(starts, "mass at the start of the window, over the initial mass"),
        "final_mass": _mean(finals, "mass at the end of the window, over the initial mass"),
    }
    size = len(conversion.covariance.names)
    matrix = np.zeros((size + 2, size + 2))
    matrix[:size, :size] = np.array(conversion.covariance.matrix, dtype=float).reshape(size, size)
    matrix[size:, size:] = between
    scatter = conversion.scatter
    if scatter and scatter.sigma is not None:
        spread = max(starts.std(ddof=1), finals.std(ddof=1))
        sigma = float(np.hypot(scatter.sigma * np.mean(starts - finals), spread))
        scatter = replace(scatter, sigma=sigma)
    return replace(
        conversion,
        title="Mass under any programme",
        equation="mass = start_mass·(1 − α) + final_mass·α",
        latex=r"m/m_0 = m_\mathrm{start}\,(1 - \alpha) + m_\mathrm{final}\,\alpha",
        parameters=conversion.parameters | ends,
        covariance=Covariance(
            (*conversion.covariance.names, *ends), tuple(map(tuple, matrix.tolist()))
        ),
        model=replace(conversion.model, response="mass", evaluator="decomposition_mass"),
        scatter=scatter,
    )


def _mean(values: Array, meaning: str) -> Parameter:
    mean, stderr = float(values.mean()), float(values.std(ddof=1) / np.sqrt(values.size))
    half = student(values.size - 1) * stderr
    return Parameter(mean, stderr, (mean - half, mean + half), meaning=meaning)


def time_fit(conversion: Fit, trace: Trace) -> Fit:
    """The time to a conversion in a hold. It is valid where the runs were seen to react."""
    assert conversion.model is not None
    reacting = (trace.conversion > 0.01) & (trace.conversion < 0.99)
    temperatures = trace.temperature[reacting]
    reactions = reactions_from(conversion.values, conversion.model.constants["forms"])
    gaps = trace.conversion - trace.predict(reactions)
    moved = _by_log_time(trace, reactions)
    sigma = float(np.sqrt(np.sum(gaps**2) / np.sum(moved**2)))
    return replace(
        conversion,
        title="Time to a conversion at a constant temperature",
        equation="time = the t at which α(t, temperature) = conversion",
        latex=r"\alpha(t, T) = \mathrm{conversion}",
        model=Model(
            "time",
            "s",
            {"conversion": "", "temperature": "K"},
            evaluator="decomposition_time",
            constants=conversion.model.constants,
        ),
        scatter=Scatter(sigma, conversion.scatter.dof if conversion.scatter else None, True),
        domain=domain_of({"conversion": trace.conversion[reacting], "temperature": temperatures}),
        validity={
            "conversion": (0.01, 0.99),
            "temperature": (float(temperatures.min()), float(temperatures.max())),
        },
    )


def _by_log_time(trace: Trace, reactions: Sequence[Reaction]) -> Array:
    """The slope of conversion against the logarithm of the time allowed."""
    sooner = [replace(reaction, log_factor=reaction.log_factor + 0.01) for reaction in reactions]
    return (trace.predict(sooner) - trace.predict(reactions)) / 0.01


def reaction_rows(fitted: Fit, forms: Sequence[str], trace: Trace) -> list[dict[str, object]]:
    return [
        {
            "reaction": number,
            "form": reaction.form,
            "function": FORMS[reaction.form].function.format(n=f"n{number}", m=f"m{number}"),
            "share": reaction.share,
            "activation_energy": reaction.energy,
            "ln_a": reaction.log_factor,
            "mean_temperature": 1 / (gas_constant * pivot(trace, reaction)),
        }
        for number, reaction in enumerate(reactions_from(fitted.values, forms), start=1)
    ]
