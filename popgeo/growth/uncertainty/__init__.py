"""How wrong a forecast may be: intervals, backtests and scores."""
