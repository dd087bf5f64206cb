"""A network as one list of layers, drawn by Plotly or Matplotlib, or written as GeoJSON."""
