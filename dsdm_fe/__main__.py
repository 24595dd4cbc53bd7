"""`python -m dsdm_fe`."""

from dsdm_fe.cli.main import main

if __name__ == "__main__":
    main()
