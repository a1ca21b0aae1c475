"""The atlas: one HTML file that opens offline."""
