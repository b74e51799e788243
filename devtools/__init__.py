"""The jobs behind dev.py. Not shipped. Standard library only, and runs on Python 3.9 or later."""
