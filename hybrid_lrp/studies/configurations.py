"""A method as a study runs it: with its label, and perhaps options of its own.

`hybrid[router=ortools]` and `ga[population=30,generations=35]` name such configurations.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.methods.table import find_method, method_names, unknown_method
from hybrid_lrp.solving.options import TAKES_NO_ROUTER, Options, check_options, checked_names

MethodLike = str | Callable[..., Any]
Methods = MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike]

# Not a method, but `bench` can measure it like one.
BOUND = "bound"
# The options of `solve` that a configuration may set beside its method's parameters.
RUN_OPTIONS = ("router", "time_limit", "iterations", "workers", "gap")
BOUND_OPTIONS = ("time_limit", "workers")

_WITH_OPTIONS = re.compile(r"(.+?)\[([^\[\]]*)\]")
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


@dataclass(frozen=True)
class Configuration:
    label: str
    method: MethodLike
    # Its `RUN_OPTIONS` and parameters, by name.
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.method, str) and ":" not in self.method

    def with_settings(self, settings: Mapping[str, Any]) -> "Configuration":
        return replace(self, settings={**self.settings, **settings})

    def keywords(self) -> dict[str, Any]:
        """The arguments for `solve`."""
        given = {name: value for name, value in self.settings.items() if value is not None}
        options = {name: typed(given.pop(name)) for name in RUN_OPTIONS if name in given}
        return options | {"params": given}

    def options(self, problem: str, seed: int = 0) -> Options:
        """The checked options; a misspelt name raises an `InputError` with the valid ones."""
        keywords = self.keywords()
        if self.method == BOUND:
            for name in keywords["params"]:
                raise InputError(f"{BOUND}: {unknown_name('option', name, BOUND_OPTIONS)}")
            limits: Any = {name: keywords.get(name) for name in BOUND_OPTIONS}
            return check_options(problem, **limits)
        return check_options(problem, self.method, seed=seed, **keywords)


def typed(value: Any) -> Any:
    """Text that spells a number, as that number."""
    if isinstance(value, str) and re.fullmatch(r"-?\d+", value):
        return int(value)
    if isinstance(value, str) and re.fullmatch(r"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value):
        return float(value)
    return value


def configure(
    methods: Methods,
    problems: Iterable[str],
    *,
    router: str | None = None,
    params: Mapping[str, Any] | None = None,
    with_bound: bool = False,
    **limits: Any,
) -> list[Configuration]:
    """The configurations, checked for each problem.

    `router` and each of `params` go to the methods that take them, and `limits` to all. What a
    method has in brackets comes first.
    """
    configs, problems = _labelled(methods), list(dict.fromkeys(problems))
    shared = checked_names("params", params) | ({} if router is None else {"router": router})
    taken = [_names_taken(config, problems, with_bound) for config in configs]
    known = set().union(*taken)
    for name in sorted(shared.keys() - known):
        if name == "router":
            labels = listed(config.label for config in configs)
            raise InputError(f"{labels}: {TAKES_NO_ROUTER}")
        raise InputError(unknown_name("parameter", name, sorted(known - {"router"})))
    for position, (config, names) in enumerate(zip(configs, taken, strict=True)):
        defaults = limits | {name: value for name, value in shared.items() if name in names}
        configs[position] = replace(config, settings={**defaults, **config.settings})
        for problem in problems:
            configs[position].options(problem)
    return configs


def _names_taken(config: Configuration, problems: Sequence[str], with_bound: bool) -> set[str]:
    """The parameters that a method has in every problem, and `router` if it takes one."""
    if config.method == BOUND and with_bound:
        return set()
    names = []
    for problem in problems:
        if config.is_built_in and config.method not in method_names(problem):
            also = [BOUND] if with_bound else []
            raise InputError(unknown_method(str(config.method), problem, also))
        method = find_method(config.method, problem)
        router = {"router"} if method.router or problem == "siting" else set()
        names.append({parameter.name for parameter in fields(method.parameters)} | router)
    return set.intersection(*names)


def _labelled(methods: Methods) -> list[Configuration]:
    if isinstance(methods, str):
        methods = [part for part in _COMMA_OUTSIDE_BRACKETS.split(methods) if part.strip()]
    if isinstance(methods, Mapping):
        configs = [
            replace(_configuration(method), label=str(key)) for key, method in methods.items()
        ]
    else:
        several = methods if isinstance(methods, Iterable) else [methods]
        configs = [_configuration(method) for method in several]
    if not configs:
        raise InputError("name at least one method")
    labels = distinct_labels(config.label for config in configs)
    return [replace(one, label=label) for one, label in zip(configs, labels, strict=True)]


def distinct_labels(labels: Iterable[str]) -> list[str]:
    """The labels, with a number on each repeat."""
    distinct: list[str] = []
    for label in labels:
        number, candidate = 1, label
        while candidate in distinct:
            number += 1
            candidate = f"{label} #{number}"
        distinct.append(candidate)
    return distinct


def _configuration(method: Any) -> Configuration:
    if callable(method):
        named = getattr(method, "func", method)  # a partial goes by its function's name
        return Configuration(getattr(named, "__name__", type(method).__name__), method)
    label = str(method).strip()
    if not (match := _WITH_OPTIONS.fullmatch(label)):
        return Configuration(label, label)
    settings = {}
    for pair in match[2].split(","):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals and value):
            raise InputError(f"method {label}: expected NAME=VALUE in brackets, not {pair!r}")
        settings[name.replace("-", "_")] = value
    return Configuration(label, match[1].strip(), settings)
