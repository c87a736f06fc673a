"""Users' tables, layers and study files, and IBGE's services, into clean typed data."""
