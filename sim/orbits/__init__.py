"""CCSDS orbit files: OPM and OEM, as KVN or XML. See docs/orbit-files.md."""

from sim.orbits.burns import FoundBurn as FoundBurn
from sim.orbits.burns import find_burns as find_burns
from sim.orbits.orbit import Orbit as Orbit
from sim.orbits.orbit import Segment as Segment
from sim.orbits.reading import MAX_ORBIT_BYTES as MAX_ORBIT_BYTES
from sim.orbits.reading import is_orbit_text as is_orbit_text
from sim.orbits.reading import read_orbit as read_orbit
from sim.orbits.writing import oem_text as oem_text
