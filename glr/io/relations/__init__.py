"""Readers and writers of weighted relations."""
