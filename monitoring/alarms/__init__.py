"""Alarm rules, their judgement, their ISA-18.2 states and their journal."""
