"""Traps whose pairs couple at the fixed, unequal rates of one matrix J."""
