"""Pictures → samples."""
