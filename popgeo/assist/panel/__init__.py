"""What the QGIS panel asks of popgeo: guesses, edits to a study file, and trials of densities."""
