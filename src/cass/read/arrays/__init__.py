"""Files of arrays: matrices, stacks of images and cubes → samples."""
