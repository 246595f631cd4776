"""The GLR driver, and the search strategies that run it."""
