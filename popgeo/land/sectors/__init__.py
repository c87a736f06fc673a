"""A city's people, among its sectors."""
