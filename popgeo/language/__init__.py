"""Words for people: messages, errors and warnings, in English and Portuguese."""
