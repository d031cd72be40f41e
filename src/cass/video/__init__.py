"""Films and folders of frames → tracked points."""
