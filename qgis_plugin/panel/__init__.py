"""The study panel. What it shows and saves, it asks of `popgeo serve`."""
