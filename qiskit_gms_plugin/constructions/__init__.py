"""One module for each object that has a known cheap form in global gates."""
