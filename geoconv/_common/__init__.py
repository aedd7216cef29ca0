"""What every floor shares: messages, checks, column names and kinds of coordinates."""
