"""The defaults and a site file's `[alarms]`, merged into the rules in force."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ...analysis.errors import OrsatError, did_you_mean
from ...analysis.messages import msg
from ...analysis.quantities import QUANTITIES
from ...config.alarm import AlarmSettings
from ...config.site import Site, site_boilers
from .defaults import DAEMON_DEFAULTS, HEALTH_DEFAULTS, PERMIT_ALARMS, default_limits, permit_alarms

SITE = "site"  # stands in the boiler's place for the daemon's own alarms
_SIGNED_UNITS = ("°C", "Pa")  # in any other, a real value does not fall below zero


class AlarmRule(NamedTuple):
    boiler: str
    name: str
    settings: AlarmSettings
    kind: str = ""  # of an alarm with no limit, such as `offline` for `stack-offline`
    by_fuel: tuple[tuple[str, float], ...] = ()  # the limit while another fuel burns alone


class AlarmRules(NamedTuple):
    limits: list[AlarmRule]  # two with one boiler and name are one alarm, active while either is
    health: dict[str, dict[str, AlarmRule]]  # by analyzer, then by kind
    daemon: list[AlarmRule]

    def switched(self) -> list[AlarmRule]:
        """Every alarm that has no limit."""
        return [rule for kinds in self.health.values() for rule in kinds.values()] + self.daemon


def notify_failure(target: str) -> str:
    """The name of the alarm on one `[notify]` table."""
    return f"notify-failure-{target}"


def site_rules(site: Site) -> AlarmRules:
    """Raises `OrsatError` for settings with which an alarm cannot work."""
    _check_freshness(site)
    limits = [rule for rule in _limits(site) if rule.settings.enabled]
    taken = {rule[:2] for rule in limits}
    health = {
        name: {
            kind: AlarmRule(analyzer.boiler, f"{name}-{kind}", settings, kind)
            for kind, default in HEALTH_DEFAULTS.items()
            if (settings := _adjusted(default, site, kind, analyzer.boiler, name)).enabled
            and (analyzer.boiler, f"{name}-{kind}") not in taken
        }
        for name, analyzer in site.analyzers.items()
        if analyzer.connect and not analyzer.portable
    }
    daemon = [
        AlarmRule(SITE, name, settings, kind)
        for kind, default in DAEMON_DEFAULTS.items()
        if (settings := _adjusted(default, site, kind, SITE, None)).enabled
        for name in _daemon_alarms(site, kind)
    ]
    rules = AlarmRules([*limits, *_on_measured_co(limits)], health, daemon)
    _check_tables(site, {rule.name: rule.kind for rule in rules.switched()})
    for rule in limits:
        _check_that_it_can_clear(rule)
    return rules


def _daemon_alarms(site: Site, kind: str) -> list[str]:
    if kind == "notify-failure":
        return [notify_failure(target) for target in site.notify]
    absent = {"mqtt-failure": site.mqtt is None, "dashboard-failure": site.web is None}
    return [] if absent.get(kind) else [kind]


def _on_measured_co(limits: list[AlarmRule]) -> Iterator[AlarmRule]:
    """Air-free CO is never less than measured CO, so its limits hold with a dead O2 cell too."""
    twins: dict[int, AlarmSettings] = {}  # boilers share their default settings
    for rule in limits:
        if rule.settings.quantity == "co_air_free_ppm" and rule.settings.above:
            if (shared := id(rule.settings)) not in twins:
                twins[shared] = rule.settings.model_copy(update={"quantity": "co_ppm"})
            yield rule._replace(settings=twins[shared])


def _limits(site: Site) -> Iterator[AlarmRule]:
    defaults_for = cache(default_limits)
    for boiler, conditions in site_boilers(site).items():
        own = {
            name: table
            for name, table in site.alarms.items()
            if table.quantity and _covers(site, table, boiler)
        }
        settings = site.boilers[boiler]
        defaults = defaults_for(conditions.fuel.kind, bool(settings.condensing))
        if settings.permit:
            reference_pct = float(conditions.settings.o2_reference_pct)
            defaults = defaults | permit_alarms(settings.permit, reference_pct)
        of_others = {
            fuel.name: defaults_for(fuel.kind, bool(settings.condensing))
            for fuel in conditions.other_fuels
        }
        for name, default in defaults.items():
            by_fuel = tuple(
                (fuel, limits[name].curve[0][1])
                for fuel, limits in of_others.items()
                if name in limits
            )
            for rule in () if name in own else _default_rules(default, site, name, boiler):
                # A limit from the site file is a list of its own, and holds for every fuel.
                is_default = rule.settings.curve is default.curve
                yield rule._replace(by_fuel=by_fuel) if is_default else rule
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


def _check_tables(site: Site, kind_of_alarm: dict[str, str]) -> None:
    of_a_permit = {
        name: AlarmSettings(quantity=q, above=[(0, 1)]) for q, name in PERMIT_ALARMS.items()
    }
    built_in = default_limits("gas", False) | of_a_permit | HEALTH_DEFAULTS | DAEMON_DEFAULTS
    for name, table in site.alarms.items():
        problem = None if table.quantity else _bad_change(name, table, built_in, kind_of_alarm)
        if table.boiler and not _covers(site, table, table.boiler):
            problem = msg(
                "analyzer '{analyzer}' is not on boiler '{boiler}'",
                analyzer=table.analyzer,
                boiler=table.boiler,
            )
        if problem:
            raise OrsatError(msg("alarms.{name}: {problem}", name=name, problem=problem))


def _bad_change(
    name: str,
    table: AlarmSettings,
    built_in: dict[str, AlarmSettings],
    kind_of_alarm: dict[str, str],
) -> str | None:
    """What is wrong with a table that has no quantity, and so must change a built-in alarm."""
    default = built_in.get(name)
    if default is None and name in kind_of_alarm:
        return msg("change this alarm as [alarms.{kind}]", kind=kind_of_alarm[name])
    if default is None:
        return msg(
            "`quantity` is required, since no built-in alarm has this name{hint}",
            hint=did_you_mean(name, built_in),
        )
    if not default.quantity and (table.above or table.below):
        return msg("this built-in alarm takes no quantity or limit")
    if table.below if default.above else table.above:
        side = "above" if default.above else "below"
        return msg("this built-in alarm's limit is `{side}`", side=side)
    return None
