"""What a run has to tell its user besides the results."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from popgeo.language.text import Text, listing


@dataclass
class Log:
    """Collects warnings and remarks, each once, and passes progress on to whoever shows it."""

    warnings: list[Text] = field(default_factory=list)
    remarks: list[Text] = field(default_factory=list)
    on_progress: Callable[[Text, int, int], None] | None = None

    def warn(self, template: str, /, **values: object) -> None:
        """Record what may change a number: a guess, a repair, a fallback."""
        _add(self.warnings, template, values)

    def remark(self, template: str, /, **values: object) -> None:
        """Record a routine step of reading, such as a title row that was skipped."""
        _add(self.remarks, template, values)

    def keep_warnings_about(self, matters: Callable[[str], bool]) -> None:
        """Of those that name places `by_id`. The whole of one that is cut becomes a remark."""
        for text in list(self.warnings):
            about = text.values.get("about")
            if isinstance(about, list):
                kept = [(place, name) for place, name in about if matters(place)]
                if len(kept) < len(about):
                    at, cut = self.warnings.index(text), {**text.values, **by_id(kept)}
                    self.warnings[at : at + 1] = [Text(text.template, **cut)] if kept else []
                    self.remarks.append(text)

    def pass_on(self, own: "Log", scenario: str) -> None:
        """A scenario's warnings under its name, but for those that the study has already."""
        for warning in [text for text in own.warnings if text not in self.warnings]:
            self.warn('Scenario "{name}": {warning}', name=scenario, warning=warning)

    def extend(self, other: "Log") -> None:
        self.warnings += [text for text in other.warnings if text not in self.warnings]
        self.remarks += [text for text in other.remarks if text not in self.remarks]

    def progress(self, task: Text, done: int, total: int) -> None:
        if self.on_progress:
            self.on_progress(task, done, total)


def by_id(places: Iterable[tuple[str, object]]) -> dict[str, object]:
    """The `names` of a warning, from pairs of a place's id and what is said of it."""
    about = list(dict.fromkeys(places))
    return {"names": listing(dict.fromkeys(name for _, name in about)), "about": about}


def _add(texts: list[Text], template: str, values: dict[str, object]) -> None:
    text = template if isinstance(template, Text) else Text(template, **values)
    if text not in texts:
        texts.append(text)
