"""Trees, relations and parse tables, drawn for terminals, notebooks and papers."""
