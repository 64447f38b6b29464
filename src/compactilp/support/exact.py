"""Numbers as exact fractions: from text and Python objects, and back."""

import numbers
import re
import sys
from decimal import MAX_EMAX, Context, Decimal
from fractions import Fraction

from compactilp.support.errors import InputError, shown

Number = int | float | Decimal | Fraction

# No digit is ever given back, so a long word that is no number fails in linear time.
DECIMAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_MOST_DIGITS = 400  # past any float; "1e999999999" must not be expanded


def exact_ratio(value: object) -> tuple[int, int]:
    """Numerator and denominator. A float means the decimal that it prints as, so 0.1 is 1/10."""
    if isinstance(value, int):
        return int(value), 1
    if not isinstance(value, str | float) and isinstance(value, numbers.Rational):
        return int(value.numerator), int(value.denominator)
    text = str(value).strip()
    if not isinstance(value, str | numbers.Real | Decimal) or not DECIMAL.fullmatch(text):
        raise InputError(f"{shown(value)} is not a finite number")
    exponent = text.lower().partition("e")[2]
    if len(text) > _MOST_DIGITS or abs(int(exponent or 0)) > _MOST_DIGITS:
        raise InputError(f"{shown(value)} has more than {_MOST_DIGITS} digits")
    return Decimal(text).as_integer_ratio()


def exact_fraction(value: object) -> Fraction:
    return Fraction(*exact_ratio(value))


def times(unit: Fraction, count: int) -> Fraction:
    """In a third of the time that `unit * count` takes, if the unit is 1."""
    return Fraction(count) if unit == 1 else unit * count


def plain_number(value: Fraction) -> int | float:
    """A value past the largest float is rounded to a whole number."""
    if value.denominator == 1 or abs(value) > sys.float_info.max:
        return round(value)
    return float(value)


def decimal_text(value: Fraction | int) -> str:
    """Every digit of a finite decimal, and 17 digits of any other fraction."""
    if value.denominator == 1:
        return str(Decimal(int(value.numerator)))  # `str` refuses an int of more than 4,300 digits
    bits = value.denominator.bit_length()
    finite = 10**bits % value.denominator == 0
    digits = value.numerator.bit_length() + bits if finite else 17
    return str(Context(prec=digits, Emax=MAX_EMAX).divide(value.numerator, value.denominator)).replace(
        "E", "e"
    )
