"""Set-up from a checkout, the installers and their trials. Start at `bootstrap.py`."""
