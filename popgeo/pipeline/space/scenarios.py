"""What each scenario changes."""

import numpy as np

from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.results import Results
from popgeo.model.trajectories import BASE, by_own_methods


def announce_idle_settings(results: Results, log: Log) -> None:
    """A scenario's settings that repeat the study's, or that leave its projection as it was."""
    study = results.study
    stated = {key: getattr(study.projection, key) for key in study.projection.model_fields_set}
    if study.zoning:
        stated |= dict(study.zoning)
    places = {p.scenario: p for p in by_own_methods(results.paths) if p.level == "place"}
    for name, scenario in study.scenarios.items():
        given = scenario.model_fields_set
        idle = {key for key in given if getattr(scenario, key) == stated.get(key)}
        if BASE in places and all(
            np.array_equal(people, places[BASE].population[situation], equal_nan=True)
            for situation, people in places[name].population.items()
        ):
            idle |= given & set(type(study.projection).model_fields)
        if idle:
            log.warn(
                'Scenario "{name}" would be the same without: {settings}.',
                name=name,
                settings=listing(sorted(idle)),
            )
