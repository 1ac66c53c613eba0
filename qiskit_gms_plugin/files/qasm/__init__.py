"""OpenQASM 2 and 3, with the dialects of ion-trap vendors."""
