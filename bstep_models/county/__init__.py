"""Stage II: state risk split over counties."""
