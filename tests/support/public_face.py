"""All that a program can rely on, a line each. Run this module to list it for a release."""

import inspect
from dataclasses import fields, is_dataclass
from importlib import import_module

import click

from orsat.analysis.quantities import QUANTITIES
from orsat.cli.main import orsat
from orsat.config.profile_file import shipped_profiles
from orsat.monitoring.mqtt import messages
from orsat.web.app import routes

PACKAGES = ["acquisition", "analysis", "config", "monitoring.diagnosis", "simulators", "storage"]


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"argument {name} {parameter.kind.name.lower()}"
            continue
        yield f"argument {name} {parameter.name}"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"position {name} {parameter.name} {place}"
        if parameter.default is parameter.empty:
            yield f"required {name} {parameter.name}"


def members(name, offered):
    ours = [base for base in offered.__mro__ if base.__module__.startswith("orsat.")]
    found = {member for base in ours for member in (*vars(base), *inspect.get_annotations(base))}
    for member in sorted(found):
        if not member.startswith(("_", "model_config", "model_post_init")):
            yield f"name {name}.{member}"
            if inspect.isroutine(method := getattr(offered, member, None)) and callable(method):
                yield from arguments(f"{name}.{member}", method)
    if is_dataclass(offered):
        yield from (f"name {name}.{f.name}" for f in fields(offered) if f.name[0] != "_")
    if any({"__init__", "__new__"} & vars(base).keys() for base in ours):
        yield from arguments(name, offered)


def library():
    for package in PACKAGES:
        module = import_module(f"orsat.{package}")
        for short in module.__all__:
            name, offered = f"orsat.{package}.{short}", getattr(module, short)
            yield f"name {name}"
            yield from (members if inspect.isclass(offered) else arguments)(name, offered)


def commands():
    context = click.Context(orsat)
    for name in orsat.list_commands(context):
        yield f"command {name}"
        for parameter in orsat.get_command(context, name).params:
            is_option = isinstance(parameter, click.Option)
            for flag in (*parameter.opts, *parameter.secondary_opts) if is_option else ():
                yield f"flag {name} {flag}"
            choices = getattr(parameter.type, "choices", ())
            yield from (f"choice {name} {parameter.opts[0]} {choice}" for choice in choices)


class _AnyCredentials:
    def __getattr__(self, _name):
        return lambda request: None


def public_face():
    lines = {*library(), *commands()}
    for route in routes(_AnyCredentials()):
        lines |= {f"route {method} {route.path}" for method in route.methods or ()}
    lines |= {
        f"topic {messages.status_topic('SITE')}",
        f"topic {messages.reading_topic('SITE', 'BOILER', 'ANALYZER')}",
        f"topic {messages.alarm_topic('SITE', 'BOILER', 'ALARM')}",
    }
    lines |= {f"quantity {name}" for name in QUANTITIES}
    lines |= {f"profile {name}" for name in shipped_profiles()}
    return lines | {f"fuel {name}" for name in import_module("orsat.analysis").shipped_fuels()}


if __name__ == "__main__":
    print(*sorted(public_face()), sep="\n")
