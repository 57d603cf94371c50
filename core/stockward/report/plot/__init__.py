"""The parts of `draw_figure`. Lengths are in points, from the top left corner of the figure."""
