"""The flywheel topic's drawings."""
