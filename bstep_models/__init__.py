"""The statistics of B-Step: arrays and frames in, draws out."""
