# The tests run these; importing them to look for doctests would run them too.
collect_ignore = ["programs"]
