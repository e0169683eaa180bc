"""One reader for each file format. A reader gives a table of cells, or the lines themselves."""
