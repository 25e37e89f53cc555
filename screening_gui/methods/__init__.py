"""Screening methods: pure, seeded generators that know no file, process, clock or window."""
