"""Tables in a simulator's output, read by their titles, headings and row ids."""
