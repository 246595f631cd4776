"""`python -m glr` is the `glr` command."""

from glr.cli import main

if __name__ == "__main__":
    main()
