"""CCSDS orbit files: OPM and OEM, as KVN or XML. See docs/orbit-files.md."""

from sim.orbits._orbit import Orbit, Segment
from sim.orbits._reading import MAX_ORBIT_BYTES, is_orbit_text, read_orbit
from sim.orbits._writing import oem_text

__all__ = ["MAX_ORBIT_BYTES", "Orbit", "Segment", "is_orbit_text", "oem_text", "read_orbit"]
