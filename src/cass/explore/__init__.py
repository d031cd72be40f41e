"""One fit that a person can explore, question and correct."""
