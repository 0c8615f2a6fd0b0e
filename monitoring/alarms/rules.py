"""The defaults and a site file's `[alarms]`, merged into the rules in force."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.quantities import QUANTITIES
from ...config.alarm import AlarmSettings
from ...config.site import Site, site_boilers
from .defaults import DAEMON_DEFAULTS, HEALTH_DEFAULTS, default_limits

SITE = "site"  # stands in the boiler's place for the daemon's own alarms
_SIGNED_UNITS = ("°C", "Pa")  # in any other, a real value does not fall below zero


class AlarmRule(NamedTuple):
    boiler: str
    name: str
    settings: AlarmSettings


class AlarmRules(NamedTuple):
    limits: list[AlarmRule]
    health: dict[str, dict[str, AlarmRule]]  # by analyzer, then by kind
    daemon: dict[str, AlarmRule]

    def switched_alarms(self) -> set[tuple[str, str]]:
        """Boiler and name of every alarm that has no limit."""
        health = (rule for kinds in self.health.values() for rule in kinds.values())
        return {rule[:2] for rule in (*health, *self.daemon.values())}


def site_rules(site: Site) -> AlarmRules:
    """Raises `OrsatError` for settings with which an alarm cannot work."""
    _check_freshness(site)
    health = {
        name: {
            kind: AlarmRule(analyzer.boiler, f"{name}-{kind}", settings)
            for kind, default in HEALTH_DEFAULTS.items()
            if (settings := _adjusted(default, site, kind, analyzer.boiler, name)).enabled
        }
        for name, analyzer in site.analyzers.items()
        if analyzer.connect and not analyzer.portable
    }
    daemon = {
        name: AlarmRule(SITE, name, settings)
        for name, default in DAEMON_DEFAULTS.items()
        if (settings := _adjusted(default, site, name, SITE, None)).enabled
    }
    _check_tables(site, {rule.name for kinds in health.values() for rule in kinds.values()})
    limits = [rule for rule in _limits(site) if rule.settings.enabled]
    for rule in limits:
        _check_that_it_can_clear(rule)
    return AlarmRules(limits, health, daemon)


def _limits(site: Site) -> Iterator[AlarmRule]:
    defaults_for = cache(default_limits)
    for boiler, conditions in site_boilers(site).items():
        own = {
            name: table
            for name, table in site.alarms.items()
            if table.quantity and _covers(site, table, boiler)
        }
        for name, default in defaults_for(conditions.fuel.kind, site.boilers[boiler].condensing):
            if name not in own:
                yield from _default_rules(default, site, name, boiler)
        yield from (AlarmRule(boiler, name, table) for name, table in own.items())


def _default_rules(
    default: AlarmSettings, site: Site, name: str, boiler: str
) -> Iterator[AlarmRule]:
    """A change for one analyzer leaves the default in force for the boiler's others."""
    table = site.alarms.get(name)
    if table is None or table.analyzer is None:
        yield AlarmRule(boiler, name, _adjusted(default, site, name, boiler, None))
        return
    for analyzer, settings in site.analyzers.items():
        if settings.boiler == boiler:
            adjusted = _adjusted(default, site, name, boiler, analyzer)
            yield AlarmRule(boiler, name, adjusted.model_copy(update={"analyzer": analyzer}))


def _covers(site: Site, table: AlarmSettings, boiler: str) -> bool:
    named = site.analyzers[table.analyzer].boiler if table.analyzer else table.boiler
    return named in (None, boiler)


def _adjusted(
    default: AlarmSettings, site: Site, name: str, boiler: str, analyzer: str | None
) -> AlarmSettings:
    """A table with a default's name and no quantity changes only the keys that it gives."""
    table = site.alarms.get(name)
    if table is None or table.quantity or not _covers(site, table, boiler):
        return default
    if analyzer and table.analyzer not in (None, analyzer):
        return default
    changes = {key: getattr(table, key) for key in table.model_fields_set}
    if table.above:  # the default's deadband would keep a much lower limit from ever clearing
        lowest = min(abs(limit) for _, limit in table.above)
        changes.setdefault("deadband", min(default.deadband, lowest / 2))
    return default.model_copy(update=changes)


def _check_freshness(site: Site) -> None:
    for name, analyzer in site.analyzers.items():
        if analyzer.connect and analyzer.stale_after_s <= analyzer.interval_s:
            raise OrsatError(
                msg(
                    "analyzers.{name}: stale_after_s must be longer than interval_s "
                    "({interval_s:g}), or no alarm's delay could run from poll to poll",
                    name=name,
                    interval_s=analyzer.interval_s,
                )
            )


def _check_that_it_can_clear(rule: AlarmRule) -> None:
    deadband = rule.settings.deadband
    if QUANTITIES[str(rule.settings.quantity)].unit not in _SIGNED_UNITS:
        for _, limit in rule.settings.above or ():
            if 0 <= limit < deadband:
                raise OrsatError(
                    msg(
                        "alarms.{name}: a deadband of {deadband:g} under a limit of {limit:g} "
                        "reaches below zero, so the alarm could never clear",
                        name=rule.name,
                        deadband=deadband,
                        limit=limit,
                    )
                )


def _check_tables(site: Site, health_alarms: set[str]) -> None:
    built_in = dict(default_limits("gas", condensing=False)) | HEALTH_DEFAULTS | DAEMON_DEFAULTS
    for name, table in site.alarms.items():
        problem = None
        default = built_in.get(name)
        if name in health_alarms:
            problem = f"change this alarm as [alarms.{name.rpartition('-')[2]}] with `analyzer`"
        elif default is None and not table.quantity:
            hint = did_you_mean(name, built_in)
            problem = f"`quantity` is required, since no built-in alarm has this name{hint}"
        elif default and not default.quantity and (table.quantity or table.above or table.below):
            problem = "this built-in alarm takes no quantity or limit"
        elif default and not table.quantity and (table.below if default.above else table.above):
            problem = f"this built-in alarm's limit is `{'above' if default.above else 'below'}`"
        elif table.boiler and not _covers(site, table, table.boiler):
            problem = f"analyzer '{table.analyzer}' is not on boiler '{table.boiler}'"
        if problem:
            raise OrsatError(msg("alarms.{name}: {problem}", name=name, problem=problem))
