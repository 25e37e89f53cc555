"""The factor lists and whole studies of other tools: PEST, Dakota and SWAT-CUP."""
