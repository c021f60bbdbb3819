"""Laws whose places, widths and heights depend on ε."""
