"""The GLR driver."""
