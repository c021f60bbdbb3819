"""Published lower bounds, one a file, each checked from its laws."""
