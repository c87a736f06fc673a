"""Provisional values, until the script that derives them lands."""

CENSUSES = (1970, 1980, 1991, 2000, 2010)
PERSISTENCE = 0.4
SPREAD = 0.13
