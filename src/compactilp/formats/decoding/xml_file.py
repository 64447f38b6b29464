"""XML, element by element, with each one's line and without entities."""

from collections.abc import Callable
from typing import NamedTuple
from xml.parsers import expat

from compactilp.formats.decoding.text import Text
from compactilp.support.stopping import check_stop


class Element(NamedTuple):
    tag: str  # without its prefix
    attributes: dict[str, str]
    line: int


Path = list[Element]  # from the root to the element at hand


def read_xml(text: Text, on_start: Callable[[Path], None], on_end: Callable[[Path, str], None]) -> None:
    """`on_end` also gets the text that an element without children holds."""
    parser, path, characters = expat.ParserCreate("utf-8"), Path(), list[str]()

    def start(name: str, attributes: dict[str, str]) -> None:
        check_stop()
        path.append(Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber))
        text.require_shallow(path[-1].line, len(path))
        characters.clear()
        on_start(path)

    def end(name: str) -> None:
        on_end(path, "".join(characters).strip())
        path.pop()

    def refuse_entity(*_: object) -> None:
        raise text.error(parser.CurrentLineNumber, "entity declarations are not read")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters.append, refuse_entity
    try:
        parser.Parse(text.data, True)
    except expat.ExpatError as error:
        raise text.error(error.lineno, f"this is not valid XML: {expat.ErrorString(error.code)}") from None
