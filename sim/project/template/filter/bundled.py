"""The Moon program with its own filter, to fly beside flight.py in a sweep."""

from flightsw import public

PROGRAM = public.MOON
