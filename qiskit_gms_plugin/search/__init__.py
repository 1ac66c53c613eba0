"""The searches, each of which yields equivalent programs, and their ranking."""
