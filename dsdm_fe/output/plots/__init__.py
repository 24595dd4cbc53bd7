"""Plots. Each is described once, as a Chart, and drawn by matplotlib or as the report's SVG.

A report has hundreds of panels, which matplotlib would take several times the analysis to draw.
"""
