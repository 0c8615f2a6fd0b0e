"""The printed report. Only this package imports reportlab."""
