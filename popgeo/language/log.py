"""What a run has to tell its user besides the results."""

from collections.abc import Callable
from dataclasses import dataclass, field

from popgeo.language.text import Text


@dataclass
class Log:
    """Collects warnings and remarks, each once, and passes progress on to whoever shows it."""

    warnings: list[Text] = field(default_factory=list)
    remarks: list[Text] = field(default_factory=list)
    on_progress: Callable[[Text, int, int], None] | None = None

    def warn(self, template: str, /, **values: object) -> None:
        """Record what may change a number: a guess, a repair, a fallback.

        A value `about`, a set of ids, says that it concerns only those places.
        """
        _add(self.warnings, template, values)

    def remark(self, template: str, /, **values: object) -> None:
        """Record a routine step of reading, such as a title row that was skipped."""
        _add(self.remarks, template, values)

    def keep_warnings_about(self, matters: Callable[[str], bool]) -> None:
        """A warning about places that do not matter becomes a remark."""
        for text in list(self.warnings):
            about = text.values.get("about")
            if isinstance(about, set) and not any(map(matters, about)):
                self.warnings.remove(text)
                self.remarks.append(text)

    def extend(self, other: "Log") -> None:
        self.warnings += [text for text in other.warnings if text not in self.warnings]
        self.remarks += [text for text in other.remarks if text not in self.remarks]

    def progress(self, task: Text, done: int, total: int) -> None:
        if self.on_progress:
            self.on_progress(task, done, total)


def _add(texts: list[Text], template: str, values: dict[str, object]) -> None:
    text = template if isinstance(template, Text) else Text(template, **values)
    if text not in texts:
        texts.append(text)
