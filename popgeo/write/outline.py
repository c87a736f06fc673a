"""The order in which a document is read: a short main text, an appendix, and numbered captions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from popgeo.language.text import Language, Text, translate
from popgeo.model.results import Results
from popgeo.write.story import credits
from popgeo.write.story.blocks import Block, Captioned, Gallery, Heading, Paragraph, Section, walk
from popgeo.write.story.table import Table

_MOST_ROWS_IN_MAIN_TEXT = 100
_MOST_ROWS_PRINTED = 900  # the municipalities of any one state
_MOST_ROWS_PRINTED_IF_FOLDED = 100


@dataclass(frozen=True)
class Outline:
    main: list[Section]
    appendix: list[Section]
    language: Language

    @classmethod
    def of(cls, sections: Sequence[Section], results: Results) -> "Outline":
        main, appendix = [], []
        for section in sections:
            blocks = [one for block in section.blocks for one in _placed(block, section, results)]
            first = _tidy([block for block in blocks if not block.appendix])
            if first:
                main.append(replace(section, blocks=first))
            if later := _tidy([block for block in blocks if block.appendix]):
                key = f"{section.id}-appendix" if first else section.id
                appendix.append(replace(section, id=key, blocks=later))
        return cls(main, appendix, results.language)

    @cached_property
    def numbers(self) -> dict[str, tuple[Text, int]]:
        """The word and the number of each table and picture that is printed, by its name."""
        counts: Counter[Text] = Counter()
        numbers = {}
        for block in walk([*self.main, *self.appendix], Captioned):
            if not block.on_screen:
                word = Text("Table") if isinstance(block, Table) else Text("Figure")
                counts[word] += 1
                numbers[block.name] = word, counts[word]
        return numbers

    def pointing(self, paragraph: Paragraph) -> tuple[str, list[str], str]:
        """A paragraph's words, before and after the tables and pictures that it points to."""
        words = translate(paragraph.text, self.language)
        names = [name for name in paragraph.see if name in self.numbers]
        return (words.removesuffix(".") + " (", names, ").") if names else (words, [], "")


def _placed(block: Block, outer: Block, results: Results, source: str = "") -> Iterator[Block]:
    """A block with the marks and the source of what holds it, in parts that suit paper."""
    if credits.is_public(results) and (block.working or outer.working):
        return
    source = source or getattr(outer, "source", "") or credits.of_results(results)
    block = replace(
        block,
        appendix=block.appendix or outer.appendix,
        on_screen=block.on_screen or outer.on_screen,
    )
    if isinstance(block, Captioned):
        block = replace(block, source=block.source or source)
    if isinstance(block, Gallery):
        yield from (
            one for inner in block.figures for one in _placed(inner, block, results, source)
        )
    elif isinstance(block, Table):
        yield from _for_paper(block, results)
    else:
        yield block


def _for_paper(table: Table, results: Results) -> Iterator[Block]:
    if table.folded or len(table) > _MOST_ROWS_IN_MAIN_TEXT:
        table = replace(table, appendix=True)
    if table.on_screen:
        yield table
    elif len(table) <= (_MOST_ROWS_PRINTED_IF_FOLDED if table.folded else _MOST_ROWS_PRINTED):
        yield from table.fitted(results.language)
    else:
        if not table.folded:
            too_long = Text(
                'The table "{title}" has {count:,} rows, too many to print. It is in the '
                "workbook, and in the report on screen.",
                title=table.title,
                count=len(table),
            )
            yield Paragraph(too_long, appendix=True)
        yield replace(table, on_screen=True)


def _tidy(blocks: Sequence[Block]) -> list[Block]:
    """Without a heading whose blocks have all gone elsewhere."""
    following = [*blocks[1:], Heading("")]
    return [
        block
        for block, after in zip(blocks, following, strict=False)
        if not (isinstance(block, Heading) and isinstance(after, Heading))
    ]
