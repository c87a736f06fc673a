"""A place as a part of its region."""
