"""Tables and arrays → tracked points."""
