"""Numbers and their units, read exactly. Each parser raises ValueError("what is wrong; what to do")."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

# Far past any real value. They keep exact arithmetic on a hostile number quick.
MAX_EXPONENT = 100
MAX_CHARACTERS = 100

MINUTE, HOUR, DAY = 60, 3600, 86400
YEAR = 365 * DAY

# Digits with any marks between them. A space only groups thousands.
_NUMBER = r"(?:[0-9]+(?:[.,'’][0-9]+|\s[0-9]{3}(?![0-9]))*\.?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_PLAIN = re.compile(r"[0-9]+(?:\.([0-9]+))?")
_QUANTITY = re.compile(rf"([-+−]?)\s*({_NUMBER})\s*(.*)", re.DOTALL)
_PART = re.compile(rf"({_NUMBER})\s*([^\W\d_]+)\.?(?:\(s\))?[\s,]*(?:and\s+)?")
_CLOCK = re.compile(
    r"(?:([0-9]+)(?:\s*(?:d|days?),?\s*|[.:]))?([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:[.,][0-9]+)?)"
)
_ISO_DURATION = re.compile(r"P((?:[0-9.,]+[YWD])*)(?:T((?:[0-9.,]+[HMS])+))?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:([^0-9])[0-9]{3})(?:\1[0-9]{3})*")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_RATE = re.compile(
    r"(|k|m|g|t|p|kilo|mega|giga|tera)\s?(|b|bits?|bps|b/s|bits?/s|b/sec|bits?/sec|bits?ps|be|e|ige?)"
)
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "p": 10**15}


def _units(table: Mapping[str, Fraction | int]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in table.items() for name in names.split()}


TIME_UNITS = _units(
    {
        "us µs μs microsecond microseconds": Fraction(1, 10**6),
        "ms msec millisecond milliseconds": Fraction(1, 1000),
        "s sec secs second seconds sek": 1,
        "m min mins minute minutes minuten": MINUTE,
        "h hr hrs hour hours std stunden": HOUR,
        "d day days": DAY,
        "w wk wks week weeks": 7 * DAY,
        "y yr yrs year years": YEAR,
    }
)
_SIZE_UNITS = _units(
    {
        "b byte bytes octets": 1,
        "kb": 10**3,
        "mb": 10**6,
        "gb": 10**9,
        "tb": 10**12,
        "kib": 2**10,
        "mib": 2**20,
        "gib": 2**30,
        "bit bits": Fraction(1, 8),
        "kbit kbits": Fraction(10**3, 8),
        "mbit mbits": Fraction(10**6, 8),
        "gbit gbits": Fraction(10**9, 8),
    }
)
LENGTH_UNITS = _units(
    {
        "km kms kilometer kilometers kilometre kilometres": 1,
        "m meter meters metre metres": Fraction(1, 1000),
        "cm centimeters centimetres": Fraction(1, 10**5),
        "mi mile miles": Fraction("1.609344"),
        "ft feet": Fraction("0.0003048"),
        "in inches": Fraction("0.0000254"),
    }
)


def parse_number(text: str) -> Fraction:
    """A number of 0 or more, with no unit."""
    amount, unit = split_quantity(text)
    if unit:
        raise ValueError(f"'{text}' is not a plain number; write one such as 12 or 0.5")
    return amount


def as_decimal(amount: Fraction) -> str:
    """Write a number as a plain decimal, with no exponent."""
    return f"{Decimal(amount.numerator) / Decimal(amount.denominator):f}"


def parse_share(text: str) -> Fraction:
    """A fraction, written as 0.2 or 20%. It may exceed 1."""
    amount, unit = split_quantity(text, decimal_comma=text.rstrip().endswith("%"))
    if unit not in ("", "%"):
        raise ValueError(f"'{text}' is not a share; write one such as 0.2 or 20%")
    return amount / 100 if unit else amount


def parse_probability(text: str) -> Fraction:
    """A probability, written as 0.999 or 99.9%."""
    amount, unit = split_quantity(text, decimal_comma=True, example="0.999 or 99.9%")
    if unit not in ("", "%"):
        raise ValueError(f"'{text}' is not a probability; write one such as 0.999 or 99.9%")
    if amount > 100:
        raise ValueError(f"{text} is above 100%; write a probability such as 0.999 or 99.9%")
    if amount > 1 and not unit:
        raise ValueError(f"a probability is at most 1, not {text}; for a percentage, write {text}%")
    return amount / 100 if unit else amount


def parse_duration(text: str) -> Fraction:
    """A duration in seconds, from `4 h`, `1h 30m`, `01:30:00` or `PT1H30M`."""
    rest = text.strip()
    _, unit = split_quantity(rest.lstrip("PT").split(":")[0], example="4 h or 15 min", shown=text)
    if clock := _CLOCK.fullmatch(rest):
        days, hours, minutes = (int(part or 0) for part in clock.groups()[:3])
        return days * DAY + hours * HOUR + minutes * MINUTE + Fraction(clock[4].replace(",", "."))
    if ":" in rest:
        raise ValueError(f"'{text}' could be hours or minutes; write h:mm:ss, or units such as 1 h 30 min")
    if not unit:
        raise ValueError(f"the duration {text} has no unit; add ms, s, min, h, d, w or y, as in '{text} h'")
    if iso := _ISO_DURATION.fullmatch(rest):
        rest = (iso[1] + (iso[2] or "")).lower()
    total, position = Fraction(0), 0
    while position < len(rest):
        part = _PART.match(rest, position)
        if part and (
            part[2].lower() in ("mo", "month", "months") or (part[2] == "M" and rest != rest.upper())
        ):
            raise ValueError(f"'{text}' counts months, which vary in length; write it in days, such as 30 d")
        if not part or part[2].lower() not in TIME_UNITS:
            raise ValueError(f"'{text}' is not a duration; use the units ms, s, min, h, d, w or y")
        if rest == f"{part[1]}M" or rest == f"{part[1]} M":
            raise ValueError(f"'{text}' could be minutes or months; write min, or a number of days")
        total += _exact(part[1], text, False) * TIME_UNITS[part[2].lower()]
        position = part.end()
    return total


def parse_capacity(text: str) -> tuple[Fraction, bool]:
    """The amount, and whether it has a unit. If so, it is in bit/s."""
    amount, unit = split_quantity(text, example="20 or 10 Gb/s")
    if not unit:
        return amount, False
    if re.search(r"B(/s|ps)|[Bb]yte", unit) and not unit.isupper():
        raise ValueError(f"'{text}' counts bytes; give the rate in bits, such as 800 Mb/s for 100 MB/s")
    if (size := rate_unit(unit)) is None:
        raise ValueError(
            f"'{text}' is not a capacity; write a plain number, or use b/s, kb/s, Mb/s, Gb/s or Tb/s"
        )
    return amount * size, True


def rate_unit(unit: str) -> int | None:
    """The bit/s in a unit such as Mb/s, Gbps or G."""
    match = _RATE.fullmatch(unit.lower())
    if not match or not (match[1] or match[2].endswith(("ps", "/s", "/sec"))):
        return None
    return _PREFIXES[match[1][:1]]


def parse_size(text: str) -> Fraction:
    """A size in bytes. A plain number is taken as bytes."""
    amount, unit = split_quantity(text, example="1500 B or 20 kB")
    if unit and unit.lower() not in _SIZE_UNITS:
        raise ValueError(f"'{text}' is not a size; use the units B, kB, MB, GB, KiB, MiB or bit")
    if re.fullmatch(r"[kKMGT]?b", unit):
        raise ValueError(f"'{text}' could be bits or bytes; write {unit[:-1]}B or {unit[:-1]}bit")
    return amount * _SIZE_UNITS[unit.lower() or "b"]


def parse_length(text: str) -> Fraction:
    """A length in km. A plain number is taken as km."""
    amount, unit = split_quantity(text, example="120 km")
    if unit and unit.lower() not in LENGTH_UNITS:
        raise ValueError(f"'{text}' is not a length; use the units km, m, mi or ft")
    return amount * LENGTH_UNITS[unit.lower() or "km"]


def split_quantity(
    text: str, decimal_comma: bool = False, example: str = "12 or 0.5", shown: str | None = None
) -> tuple[Fraction, str]:
    """The number, and whatever follows it. `decimal_comma` settles 1,234 where it cannot be a thousand."""
    shown = text if shown is None else shown
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"'{text[:20]}...' is past the limit of {MAX_CHARACTERS} characters; shorten it")
    match = _QUANTITY.fullmatch(text.strip())
    if not match:
        raise ValueError(f"'{shown}' is not a number; write one such as {example}")
    amount = _exact(match[2], shown, decimal_comma)
    if amount and match[1] in ("-", "−"):
        raise ValueError(f"{shown} is negative; give a value of 0 or more")
    return amount, match[3]


def _exact(number: str, text: str, decimal_comma: bool) -> Fraction:
    if plain := _PLAIN.fullmatch(number):  # as nearly all are, in a matrix of 100,000 rows
        return Fraction(int(number.replace(".", "")), 10 ** len(plain[1] or ""))
    digits, _, exponent = number.lower().partition("e")
    if "," in digits and _EITHER_WAY.fullmatch(digits) and not (decimal_comma or exponent):
        ways = f"{digits.replace(',', '')} or {digits.replace(',', '.')}"
        raise ValueError(f"the comma in '{text}' could mark thousands or decimals; write {ways}")
    mark = _decimal_mark(digits) or ("," if _EITHER_WAY.fullmatch(digits) and "," in digits else ".")
    whole, _, decimals = digits.partition(mark)
    if not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) or not (decimals or "0").isdigit():
        raise ValueError(f"'{text}' is not a number; write it with one decimal point and no other marks")
    if abs(int(exponent or 0)) > MAX_EXPONENT:
        raise ValueError(f"the exponent of {text} is past the limit of ±{MAX_EXPONENT}; check the number")
    return Fraction(f"{re.sub('[^0-9]', '', whole) or 0}.{decimals or 0}e{exponent or 0}")


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that a number shows it was written with, if it does."""
    marks = [character for character in digits if character in ".,"]
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:  # they group thousands, so it is the other one
        return "," if marks[0] == "." else "."
    return marks[-1]


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The decimal mark of a table's numbers, where they show one and agree on it."""
    marks = set()
    for cell in cells:
        if not cell.isdigit() and (match := _QUANTITY.fullmatch(cell[:MAX_CHARACTERS])):
            digits = match[2].lower().partition("e")[0]
            is_share = match[3] == "%" and _EITHER_WAY.fullmatch(digits)  # never thousands
            marks.add(digits[-4] if is_share else _decimal_mark(digits))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def with_decimal_point(cell: str, mark: str | None, delimiter: str = "") -> str:
    """A table's cell as a case file would have it. The table's `mark` settles 1,234 and 1.234."""
    if cell.isdigit() or not (match := _QUANTITY.fullmatch(cell[:MAX_CHARACTERS])):
        return cell
    number = match[2]
    mark = _decimal_mark(number.lower().partition("e")[0]) or mark
    if mark is None:
        # Semicolons are how a spreadsheet saves where the comma marks decimals and the point thousands.
        if delimiter == ";" and "." in number and _EITHER_WAY.fullmatch(number) and match[3] != "%":
            ways = f"{number.replace('.', '')} or {number}0"
            raise ValueError(f"the point in '{cell}' could mark thousands or decimals; write {ways}")
        return cell
    whole, found, decimals = number.partition(mark)
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[^0-9]", "", whole)
    return cell[: match.start(2)] + whole + ("." if found else "") + decimals + cell[match.end(2) :]
