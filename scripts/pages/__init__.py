"""Code pages as data: where their tables and names come from, and how they are stored."""
