"""The state of a fresh result: its factors, their text and their doubles, each worked out when it is read."""
