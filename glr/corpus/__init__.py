"""A parsed corpus in one SQLite file, to search again and again."""
