"""Column names that every MPS and LP reader accepts."""

import re
from collections.abc import Sequence

CONSTANT = "constant"  # a last column in a file, fixed at 1, whose cost is the objective's constant term
LONGEST_FOR_CBC = {".lp": 100, ".mps": 163}  # past these it renames the columns, or crashes

_UNSAFE = re.compile(r"[^A-Za-z0-9_]")
_LONGEST = 200


def column_names(labels: Sequence[object]) -> list[str]:
    """`x_` and the label, with each unsafe byte as `.` and two hex digits.

    If that makes a name too long or two names equal, the columns are `x0`, `x1` and so on.
    """
    names = [f"x_{_UNSAFE.sub(_escape, str(label))}" for label in labels]
    if len(set(names)) < len(names) or max(map(len, names), default=0) > _LONGEST:
        return [f"x{column}" for column in range(len(names))]
    return names


def _escape(match: re.Match[str]) -> str:
    return "".join(f".{byte:02x}" for byte in match[0].encode(errors="surrogatepass"))
