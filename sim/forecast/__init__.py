"""The linear forecast of a plan: the statistics of all its flights, with no random number."""
