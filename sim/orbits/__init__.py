"""CCSDS orbit files: OPM and OEM, as KVN or XML. See docs/orbit-files.md."""

from sim.orbits._orbit import Orbit as Orbit
from sim.orbits._orbit import Segment as Segment
from sim.orbits._reading import MAX_ORBIT_BYTES as MAX_ORBIT_BYTES
from sim.orbits._reading import is_orbit_text as is_orbit_text
from sim.orbits._reading import read_orbit as read_orbit
from sim.orbits._writing import oem_text as oem_text
