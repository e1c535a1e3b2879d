"""Where things go in each picture. The SVG itself comes from templates/charts/."""
