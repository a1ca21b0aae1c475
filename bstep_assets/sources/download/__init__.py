"""Downloads of the publishers' files, driven by a catalogue."""
