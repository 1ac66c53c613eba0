"""One class for each kind of trap, and the one model of what a program costs on it."""
