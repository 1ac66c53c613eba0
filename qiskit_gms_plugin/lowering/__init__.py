"""From layers of arbitrary couplings to the gates that a restricted device can run."""
