"""Results into files that people open and publish. Nothing is computed here."""
