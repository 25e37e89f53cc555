"""Tables of any kind, read into rows of text and written from them."""
