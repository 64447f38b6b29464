"""Installed fonts for the letters that Matplotlib's own lacks, such as Chinese, Japanese and Korean."""

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, fontManager, get_font
from matplotlib.text import Text


def add_fallbacks(figure: Figure) -> list[str]:
    """Gives each text the fonts that it needs. Returns the texts for which there is none."""
    lacking = {
        text: letters
        for text in figure.findobj(Text)
        if not text.get_text().isascii()
        and (letters := _missing(set(text.get_text()) - {"\n"}, findfont(text.get_fontproperties())))
    }
    wanted, families = set().union(*lacking.values()), []
    for font in sorted(fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        # The last resort has a box for every letter.
        if wanted and font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name:
            left = _missing(wanted, font.fname)
            families += [font.name] * (left < wanted)
            wanted = left
    for text in lacking:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return [text.get_text() for text, letters in lacking.items() if letters & wanted]


def _missing(letters: set[str], path: str) -> set[str]:
    try:
        font = get_font(path)
    except (OSError, RuntimeError):  # Matplotlib's list outlives a font that is removed
        return letters
    return {letter for letter in letters if not font.get_char_index(ord(letter))}
