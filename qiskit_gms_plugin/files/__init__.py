"""Circuits, devices and pulse schedules as files."""
