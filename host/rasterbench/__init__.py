"""Composite video test generator and sync processor on a Raspberry Pi Pico."""
