"""What makes the platform run by itself."""
