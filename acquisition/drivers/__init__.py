"""One driver for each protocol, imported when a site first needs it."""

from importlib import import_module

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.profile_file import outside_driver
from ..driver import Driver

BUILT_IN = {
    "modbus": "ModbusDriver",
    "lines": "LinesDriver",
    "elan": "ElanDriver",
    "thermox": "ThermoxDriver",
    "ak": "AkDriver",
    "testo": "TestoDriver",
    "hart": "HartDriver",
    "eta": "EtaDriver",
}


def make_driver(analyzer: AnalyzerSettings) -> Driver:
    protocol = analyzer.instrument.protocol
    if protocol in BUILT_IN:
        driver_class = getattr(import_module(f".{protocol}", __package__), BUILT_IN[protocol])
    else:
        driver_class = outside_driver(protocol)
    driver = driver_class(analyzer)
    if not isinstance(driver, Driver):
        raise OrsatError(
            msg(
                "the driver of '{protocol}' does not extend orsat.acquisition.Driver",
                protocol=protocol,
            )
        )
    return driver
