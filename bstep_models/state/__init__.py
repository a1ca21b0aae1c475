"""Stage I: risk by state and year, from surveys."""
