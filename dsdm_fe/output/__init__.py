"""Tables, reports, plots and VTK files. Computes no engineering."""
