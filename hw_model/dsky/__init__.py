"""Apollo's display and keyboard, and the socket to which Virtual AGC's peripherals attach."""

from hw_model.dsky.display import Display, Readout
from hw_model.dsky.keyboard import Key, Keyboard, parse_keys
from hw_model.dsky.peripherals import Peripherals

__all__ = ["Display", "Key", "Keyboard", "Peripherals", "Readout", "parse_keys"]
