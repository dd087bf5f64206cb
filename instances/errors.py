"""How bad input is reported."""

import difflib
import warnings
from collections.abc import Iterable

MOST_FAULTS_SHOWN = 30


class InputError(ValueError):
    """Input that cannot be used. Its message lists the first 30 faults."""

    faults: tuple[str, ...]  # one sentence for each thing to mend

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        lines = list(self.faults[:MOST_FAULTS_SHOWN])
        if len(self.faults) > len(lines):
            lines.append(f"... and {len(self.faults) - len(lines):,} more faults")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what was meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def in_file(file: str, message: str) -> str:
    return f"{file}: {message}" if file else message


def closest(word: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The known name of which `word` looks like a misspelling."""
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def unknown_name(what: str, word: str, known: Iterable[str]) -> str:
    """A sentence on a name that is not among `known`, with the likely one and the choices."""
    names = list(known)
    guess = closest(word, names)
    hint = f" Did you mean {guess!r}?" if guess else ""
    choices = f" Choose from: {listed(names, 25)}." if names else " There are none."
    return f"unknown {what} {word!r}.{hint}{choices}"


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names joined by commas, cut short when they are many."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def number(value: float) -> str:
    """A number as messages show it: 1,250 or 0.3, without rounding noise."""
    return f"{value:,.12g}" if abs(value) < 1e12 else f"{value:,.0f}"
