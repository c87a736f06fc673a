"""`popgeo serve`: the QGIS panel's requests, a line each, until standard input ends."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from popgeo.assist.panel.densities import DensityTrial
from popgeo.assist.panel.editing import StudyEdit
from popgeo.assist.panel.guesses import choices, guess_from_screen
from popgeo.cli.console import Console
from popgeo.language.errors import Faults, InputError
from popgeo.language.text import Text
from popgeo.model.study import Study

Content = dict[str, Any]


def answer_requests(console: Console) -> None:
    """Each request gets its warnings and faults, and then one `answer`, empty if it failed."""
    trial = DensityTrial()

    def edit(asked: Content) -> StudyEdit:
        path = Path(asked["study"]) if asked.get("study") else None
        return StudyEdit(path, asked.get("changes", []), console.language, console.log)

    def sound_part(asked: Content) -> Study:
        faults = Faults()
        study = edit(asked).study(faults)
        console.fail(faults)
        return study

    def opened(asked: Content) -> Content:
        settings = sound_part(asked).model_dump(exclude_unset=True)
        return {"settings": settings, **choices(console.language)}

    def saved(asked: Content) -> Content:
        edited, target = edit(asked), Path(asked["to"])
        if asked.get("classes"):
            edited.keep_land_use(
                trial.table(edited.study(Faults()), asked["classes"], console.log), target
            )
        edited.save(target)
        return {"study": target}

    answers: dict[str, Callable[[Content], Content]] = {
        "open": opened,
        "save": saved,
        "guess": lambda asked: guess_from_screen(asked, console.language),
        "densities": lambda asked: trial.answer(
            sound_part(asked), asked.get("classes", {}), asked.get("drawn"), console.log
        ),
    }
    for line in sys.stdin.buffer:
        answer: Content = {}
        try:
            asked = json.loads(line)
            respond = answers[asked["ask"]]
        except (ValueError, KeyError, TypeError):
            console.fail([Text("Not understood: {words}.", words=repr(line[:60]))])
        else:
            try:
                answer = respond(asked)
            except InputError as error:
                console.fail(error.faults)
        console.start_afresh()
        console.record("answer", answer)
