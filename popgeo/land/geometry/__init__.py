"""Areas, repairs and overlays."""
