"""Tables: columns of numbers and text → samples."""
