"""The stirred store whose tubes hold no heat: its model, and many runs of it in one call."""
