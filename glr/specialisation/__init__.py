"""The home of `specialiser` in the first release, kept so that programs written for it run."""
