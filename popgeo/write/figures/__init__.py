"""Maps and charts as PNG and SVG."""
