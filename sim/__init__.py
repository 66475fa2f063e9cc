"""The world around the computer: truth, scenarios, the run loop and studies."""
