"""The ground's reading of what a flight program sends: its messages, alarms and timing."""

from flightsw.downlink.decoding import Downlink, Message, RaisedAlarm, decode
from flightsw.downlink.timing import Span, TaskTiming

__all__ = ["Downlink", "Message", "RaisedAlarm", "Span", "TaskTiming", "decode"]
