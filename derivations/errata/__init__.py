"""The errors of the paper, each described once for its authors. The modules of the sections check them."""
