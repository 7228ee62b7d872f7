"""Readers of users' files. Each raises only `InputError`, naming the file and the line."""
