"""The pieces of Word's XML that python-docx has no call for."""

import re
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.text.paragraph import Paragraph

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, *children: Any, **attributes: object) -> Any:
    node = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(one) for key, one in attributes.items()})
    node.extend(children)
    return node


def writable(text: str) -> str:
    """Without the control characters that would make Word refuse the whole file."""
    return _NOT_IN_XML.sub(" ", text)


def styled(paragraph: Paragraph, style: str) -> Paragraph:
    """By the style's id: given its name, python-docx reads every style, for each paragraph."""
    paragraph._p.style = style.replace(" ", "")
    return paragraph


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A number that Word works out again once the chapter is pasted into a plan."""
    code = element("instrText")
    code.text = f" {instruction} "
    code.set(qn("xml:space"), "preserve")
    begin, separate, end = (
        element("fldChar", fldCharType=step) for step in ("begin", "separate", "end")
    )
    for part in (begin, code, separate):
        paragraph.add_run().element.append(part)
    paragraph.add_run(shown)
    paragraph.add_run().element.append(end)
