"""Seeded properties of the whole job: valid buildings balance, and damaged ones are explained."""

import tomllib

import numpy as np
from free_bodies import overall_imbalance, strip_imbalances
from hypothesis import given, settings
from hypothesis import strategies as st
from plans import OPEN_STEEL, run, text_of
from random_plans import random_plan
from test_damaged_input import scraps, slots

import dsdm_fe

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=10)
randoms = st.randoms(use_true_random=True)
# Slips that still read as a model, and so reach the geometry and the analysis.
NUMBERS = (0, 1, 2, 3, 6, 12, 24, 36, 48, 72, 96, -12, -24, 0.05, 0.1, 11.9, 12.1, 1e-9, 1e9)
WORDS = ("x", "y", "+x", "-y", "L1", "L2", "main", "ramp", "released", "rigid", "springs", "West")


@seeded
@given(randoms)
def test_valid_buildings_balance(random):
    results = run(random_plan(random, columns=False))
    for direction in (0, 1):
        assert overall_imbalance(results, direction) < 1e-6
        assert max(strip_imbalances(results, direction).values(), default=0) < 1e-6


def slip(model, random):
    """Changes, removes or repeats one thing."""
    holder, key = random.choice(list(slots(model)))
    value = holder[key]
    if isinstance(value, str):
        holder[key] = random.choice(WORDS)
    elif isinstance(value, int | float):
        holder[key] = random.choice([*NUMBERS, value + 0.5, value - 0.05, value * 12, value + 12])
    elif isinstance(holder, list) and random.random() < 0.3:
        holder.append(value)
    else:
        del holder[key]


def damaged_plan(random):
    model = random_plan(random)
    model["analysis"]["method"] = random.choice(["static"] * 5 + ["spectrum"])
    model["floors"][0]["reinforcement"] = random.choice(
        [OPEN_STEEL, model["floors"][0]["reinforcement"]]
    )
    model = tomllib.loads(text_of(model))
    geometry = {
        key: model[key] for key in ("levels", "floors", "walls", "frames", "beams", "columns")
    }
    for _ in range(random.randint(1, 2)):
        slip(geometry, random)
    return text_of({key: value for key, value in model.items() if key not in geometry} | geometry)


def run_or_explain(text):
    try:
        results = dsdm_fe.run(dsdm_fe.loads(text))
    except dsdm_fe.DsdmError as error:
        assert error.problems
        assert all(problem.endswith(".") and ";" in problem for problem in error.problems), error
        return
    for name, table in results.tables.items():
        numbers = [cell for row in table.rows() for cell in row if isinstance(cell, float)]
        assert np.isfinite(numbers).all(), name


@settings(seeded, max_examples=45)
@given(randoms)
def test_a_slip_in_a_value_ends_in_a_result_or_a_clear_error(random):
    run_or_explain(damaged_plan(random))


@settings(seeded, max_examples=20)
@given(randoms, scraps)
def test_damaged_text_ends_in_a_result_or_a_clear_error(random, scrap):
    text = text_of(random_plan(random))
    at = random.randrange(len(text))
    run_or_explain(text[:at] + scrap + text[at + random.choice([0, 1, 2]) :])
