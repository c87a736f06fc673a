"""Words for people, written once in English and shown in the reader's language."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property, partial
from numbers import Integral, Real
from pathlib import Path
from string import Formatter
from typing import Any, Literal, Self

Language = Literal["en", "pt-BR"]
LANGUAGES: tuple[Language, ...] = ("pt-BR", "en")
LANGUAGE_SPELLINGS = {"en": "en", "pt": "pt-BR", "pt-br": "pt-BR", "pt_br": "pt-BR"}

_SWAP_SEPARATORS = str.maketrans(",.", ".,")


class Text(str):
    """An English string that remembers its template, so it can be said again in Portuguese.

    Values are never parsed as templates, so users' text is safe in them. Numbers take the
    language's separators, nested texts are translated, and lists are joined with commas.

    >>> Text("{name}: {people:,.0f}", name="Sobral", people=188233)
    'Sobral: 188,233'
    >>> translate(Text("{name}: {people:,.0f}", name="Sobral", people=188233), "pt-BR")
    'Sobral: 188.233'
    """

    __slots__ = ("__dict__", "template", "values")  # most never need the dictionary
    template: str
    values: Mapping[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        text = super().__new__(cls, _fill(template, values, "en"))
        text.template = template
        text.values = values
        return text

    @classmethod
    def of_numbers(cls, template: str, numbers: Mapping[str, float]) -> Self:
        """The same several times faster, where every value is a number with its own format."""
        text = super().__new__(cls, template.format_map(numbers))
        text.template, text.values = template, numbers
        return text

    @cached_property
    def translations(self) -> dict[Language, str]:
        """Kept, since several writers say the same thousands of sentences."""
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Text, self.template, **self.values), ()


def translate(text: str, language: Language) -> str:
    """Say a `Text` in `language`. Any other string is the user's, and stays as it is."""
    if language == "en" or not isinstance(text, Text):
        return str(text)
    if language not in text.translations:
        template = catalogue(language).get(text.template, text.template)
        text.translations[language] = _fill(template, text.values, language)
    return text.translations[language]


def plural(one: str, many: str, /, count: int, **values: object) -> Text:
    """Choose the template that agrees with `count`, which both may use as `{count}`."""
    return Text(one if count == 1 else many, count=count, **values)


def listing(items: Iterable[object], most: int = 10) -> Text:
    """Join items for a message, cutting a long list short.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    every = list(items)
    if len(every) <= most:
        return Text("{items}", items=every)
    return Text("{items} and {rest:,} more", items=every[:most], rest=len(every) - most)


def followed_by(said: str, sentence: Text) -> Text:
    """One more sentence after what was said, which may be nothing."""
    return Text("{a} {b}", a=said, b=sentence) if said else sentence


def sentences_of(said: str) -> list[str]:
    """What `followed_by` put together, apart again."""
    if isinstance(said, Text) and said.template == "{a} {b}":
        parts = [part for part in said.values.values() if isinstance(part, str)]
        return [sentence for part in parts for sentence in sentences_of(part)]
    return [said]


def format_number(value: object, spec: str, language: Language) -> str:
    """Format as `format` does, with the language's decimal and thousands separators.

    >>> format_number(-0.04, "+.1f", "pt-BR"), format_number(-0.06, "+.1f", "en")
    ('+0,0', '-0.1')
    """
    written = format(value, spec)
    if written.startswith("-0") and not written.strip("-0.%"):  # too small to have a sign
        written = format(0, spec)
    return written if language == "en" else written.translate(_SWAP_SEPARATORS)


@cache
def catalogue(language: Language) -> dict[str, str]:
    """Every translated template of a language, by its English original."""
    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / "catalogues" / language).glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries


@cache
def _pieces(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(template))


def _fill(template: str, values: Mapping[str, object], language: Language) -> str:
    return "".join(
        words if field is None else words + _show(values[field], spec or "", language)
        for words, field, spec, _ in _pieces(template)
    )


def _show(value: object, spec: str, language: Language) -> str:
    if isinstance(value, str):
        return translate(value, language)
    if isinstance(value, list | tuple):
        return ", ".join(_show(item, spec, language) for item in value)
    if isinstance(value, float | int | Real):  # the first two are much faster to test
        return format_number(
            value, spec or ("" if isinstance(value, Integral) else ".10g"), language
        )
    return str(value)
