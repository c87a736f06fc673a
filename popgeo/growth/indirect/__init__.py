"""Methods that lean on other towns, or on an indicator."""
