"""Frames that real units sent, each with its source."""

# ULTRAMAT 23 on channel 10, host E0, captured by github.com/duzydamian/GasAnalyzer.
ELAN_REQUEST = "10 01 A0 E0 6B 02 10 03 38 94"
ELAN_MEASURING = """
    10 01 E0 A0 00 04 6B 02 30 2E 30 00 0A 00 02 00 30 2E 36 00 0A 00 03 00
    30 2E 30 30 00 0A 00 04 00 32 30 2E 37 36 00 0A 00 0C 00 39 37 38 00 23 00 64 00 10 03 40 11"""
ELAN_IN_MAINTENANCE = """
    10 01 E0 A0 18 04 6B 02 30 2E 30 00 0A 00 02 00 30 2E 33 00 0A 00 03 00
    30 2E 30 30 00 0A 00 04 00 32 30 2E 37 38 00 0A 00 0C 00 39 37 38 00 23 00 64 00 10 03 E0 0E"""
ELAN_OTHER_COMPONENT = "10 01 E0 A3 00 04 6B 01 32 30 2E 37 36 00 0A 00 0C 00 10 03 91 55"

# Servomex 4100D, captured by github.com/GraysonBellamy/servomexlib.
_REST = (
    b"; % ;    ;  ; ; ;I2;CO    ; 0.084; % ;    ;  ; ; ;I3;CO2   ; 0.247; % ;    ;  ; ; ;"
    b"E1;||||||;   0.0; mA;    ;  ; ; ;E2;||||||;   0.0; mA;    ;  ; ; ;"
)
SERVOMEX_LINES = (
    b" 06-10-20;09:17:58;  ;S1S1S1S1;05;I1;Oxygen;20.379" + _REST + b"2A36;\r\n",
    b" 06-10-20;09:18:00;  ;S1S1S1S1;05;I1;Oxygen;20.378" + _REST + b"2A29;\r\n",
)

# Registers 0-8 of a real Fuji ZPA, as github.com/GraysonBellamy/fujilib reports them.
FUJI_REQUEST = "01 04 00 00 00 09 30 0C"
FUJI_REPLY = "01 04 12 FF F6 00 02 00 00 FF F9 00 03 00 00 07 E2 00 02 00 00 54 99"
FUJI_CHANNELS = {"co2_pct": {"input": 1}, "co_ppm": {"input": 2}, "o2_pct": {"input": 3}}

# A Hargassner Nano, layout B, from a third-party driver's repository.
HARGASSNER_LINE = (
    b"pm 7 10.1 9.0 67.4 70 64.5 65 11 91.3 26 27.0 62.3 59.3 58.7 89 5 64 3 70 62 30 28.9 30 100 "
    b"30.0 30.0 29 96.0 100 3 0 0 18 2 10 0 0 333 324 160 24 1 21 0 91 8.00 12.99 616 8.9 24209 "
    b"140.0 110.3 28 -20.0 -20.0 0.0 60.0 -20.0 93.4 1 0 -20.0 0 20.0 20.0 0 1 0 120.0 0 20.0 20.0 "
    b"0 1 0 120.0 0 20.0 20.0 0 1 0 -20.0 0 20.0 20.0 0 1 0 -20.0 0 120.0 0 -20.0 0 0.0 0 0 0 0 0 "
    b"0 0 0 0 0 0 0 0 0 0 0 0.00 E 21 0 0 2007 0 0 0\r\n"
)

# An idle ETA boiler's O2, captured by github.com/Tidone/homeassistant_eta_integration.
ETA_O2 = (
    b'<?xml version="1.0" encoding="utf-8"?>\n'
    b'<eta version="1.0" xmlns="http://www.eta.co.at/rest/v1">\n'
    b'  <value uri="/user/var/40/10021/0/0/12164" strValue="20,6" unit="%" decPlaces="1" '
    b'scaleFactor="100" advTextOffset="0">2064</value>\n</eta>'
)

# An ADAM module's reply to #01, noted in github.com/Yimning/Daily-Code.
ADAM_REPLY = b">+08.074+05.794+07.228+07.748+05.763+06.812+11.576+14.668\r"

# From the tests of github.com/jszumigaj/hart: command 0, and "the request had a checksum error".
HART_IDENTIFY = "FF FF FF FF FF 02 80 00 00 82"
HART_REQUEST_DAMAGED = "FF FF FF FF FF 06 00 00 02 88 00 8C"
