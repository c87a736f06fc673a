"""IBGE's web services."""
