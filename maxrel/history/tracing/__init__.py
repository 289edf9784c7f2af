"""Following each asset through time, from events to intervals."""
