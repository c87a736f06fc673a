"""init, check and fetch: they help with a study, and are no part of a run."""
