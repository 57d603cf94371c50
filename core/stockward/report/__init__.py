"""Pages and figures for readers. Everything here is a pure function, and writes no file."""
