"""Code that serves the book alone. A notebook imports it as `book.lib`."""
