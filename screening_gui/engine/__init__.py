"""Answers a method's requests from the ledger where it can, else from the simulator."""
