"""Trees and relations as SVG, HTML and LaTeX.

Trees and relations call on it to display themselves, so it knows them only by their shapes.
"""
