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
