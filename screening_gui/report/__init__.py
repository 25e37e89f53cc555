"""What a result says, in words, tables and named figures. The window supplies the drawing."""
