"""The steps for groups of books. A group is valued as the one book that its members add up to."""
