"""`python -m literadar.host` is the `literadar` command."""

from literadar.host.cli import main

if __name__ == "__main__":
    main(prog_name="literadar")
