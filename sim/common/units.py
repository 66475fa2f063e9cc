"""Units of time and length, in seconds and kilometres."""

MINUTE_S = 60.0
HOUR_S = 3600.0
DAY_S = 86_400.0
YEAR_S = 365.25 * DAY_S
AU_KM = 149_597_870.7
