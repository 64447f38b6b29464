"""Blocks as ribbons between two strings."""

from typing import Any

import numpy as np

from compactilp.pictures.style import INK, caption, hue
from compactilp.structures.arrays import Integers
from compactilp.structures.substrings import StringPair

_MOST_RIBBONS = 400
_MOST_CHARACTERS = 80


def draw_ribbons(axes: Any, pair: StringPair, blocks: Integers) -> str:
    axes.figure.set_size_inches(8, 3.5)
    longest = np.sort(np.argsort(-blocks[:, 2], kind="stable")[:_MOST_RIBBONS])
    heights = np.linspace(1, 0, 25)
    bends = (1 + np.cos(np.pi * heights)) / 2
    for number, (in_x, in_y, length) in enumerate(blocks[longest].tolist()):
        lefts = in_x + (in_y - in_x) * bends
        axes.fill_betweenx(heights, lefts, lefts + length, color=hue(number), alpha=0.4, linewidth=0)
        axes.barh(
            [1.05, -0.05], length, 0.1, [in_x, in_y], color=hue(number), edgecolor="white", linewidth=0.5
        )
    if len(pair.x) <= _MOST_CHARACTERS:
        letters = [caption(letter) for letter in pair.letters]
        if len(pair.x) * max(map(len, letters), default=0) <= _MOST_CHARACTERS:
            for string, height in (pair.x, 1.17), (pair.y, -0.18):
                for place, letter in enumerate(string.tolist()):
                    axes.text(
                        place + 0.5,
                        height,
                        letters[letter],
                        color=INK,
                        ha="center",
                        va="center",
                        family="monospace",
                    )
    axes.set(xlim=(0, max(1, len(pair.x))), ylim=(-0.28, 1.28), xlabel="position")
    axes.set_yticks([1.05, -0.05], ["x", "y"])
    axes.tick_params(left=False)
    axes.locator_params("x", integer=True)
    axes.ticklabel_format(axis="x", style="plain")
    axes.spines[["left", "right", "top"]].set_visible(False)
    return f"The longest {len(longest):,} of {len(blocks):,} blocks" if len(longest) < len(blocks) else ""
