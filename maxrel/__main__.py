"""``python -m maxrel``."""

from maxrel.cli import main

if __name__ == "__main__":
    main()
