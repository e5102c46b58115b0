"""A report's HTML as a tree of elements, and the Word file that is made from it."""
