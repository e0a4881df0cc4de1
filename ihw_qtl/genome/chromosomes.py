"""Matching the names that different files give to one chromosome."""

import re
from collections.abc import Iterable

_ROMAN = {
    "X" * (number // 10)
    + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[number % 10]: str(number)
    for number in range(1, 40)
}
_PLINK_CODES = {"23": "X", "24": "Y", "26": "MT"}


def chromosome_key(name: str, roman: bool = False) -> str:
    """The same for chr1, 1, 01 and 1.0, and for chrM and MT."""
    key = re.sub(r"^CHR(OM(OSOME)?)?[_.]?(?=.)", "", name.strip().upper())
    key = re.sub(r"^0*(\d+)(\.0+)?$", r"\1", key)
    if key in ("M", "MITO"):
        return "MT"
    return _ROMAN.get(key, key) if roman else key


def _is_roman(names: Iterable[str]) -> bool:
    """X alone is the sex chromosome, not the tenth."""
    return any(chromosome_key(name) in _ROMAN.keys() - {"X"} for name in names)


class ChromosomeMatcher:
    """Translates another file's names to the study's. `others` are some of that file's names."""

    def __init__(self, names: Iterable[str], others: Iterable[str] = ()) -> None:
        names, others = list(names), list(others)
        self._is_roman = _is_roman(others)
        self._literal = {chromosome_key(name): name for name in reversed(names)}
        roman = _is_roman(names)
        self._numbered = {chromosome_key(name, roman): name for name in reversed(names)}
        # PLINK's 23 means X only in a file without X, for a study that counts no further than 22.
        is_long = any(key.isdecimal() and int(key) > 22 for key in self._numbered)
        if not (roman or is_long or "X" in map(chromosome_key, others)):
            for code, key in _PLINK_CODES.items():
                if key in self._literal:
                    self._numbered[code] = self._literal[key]

    def __call__(self, name: str) -> str | None:
        return self._literal.get(chromosome_key(name)) or self._numbered.get(
            chromosome_key(name, self._is_roman)
        )


def natural_order(name: str) -> tuple[str | int, ...]:
    """A sort key that puts chr2 before chr10."""
    parts = re.split(r"([0-9]+)", name)
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts))
