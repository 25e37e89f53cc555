"""The installers. Each holds a private Python, the locked wheels, and an inventory of both."""
