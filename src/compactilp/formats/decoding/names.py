"""The names of vertices, sets and elements in a file."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from compactilp.formats.decoding.table import Table
from compactilp.structures.arrays import Integers
from compactilp.structures.graph import number_densely
from compactilp.support.stopping import check_stop

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")


def typed_labels(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one in its plain spelling, so that "007" stays text."""
    return [int(name) for name in names] if all(map(_INTEGER.fullmatch, names)) else names


def labelled(table: Table, codes: Integers) -> tuple[Sequence[Hashable], Integers]:
    """The distinct names and each code's place: numbers in rising order, then words by their first use."""
    distinct, places = number_densely(codes)
    if len(distinct) == 0 or distinct[0] >= 0:
        return distinct.tolist(), places
    labels = typed_labels([table.word(code) for code in distinct.tolist()])
    check_stop()
    keys = (
        np.array(labels, object)
        if isinstance(labels[0], int)
        else np.where(distinct < 0, 2**31 + ~distinct.astype(np.int64), distinct)
    )
    order = np.argsort(keys)
    return [labels[i] for i in order.tolist()], np.argsort(order)[places]
