"""A web page from an analyst's files to a budget. It lays out what the commands' code works out."""
