"""The checks as users see them: scores, flags and reasons, and what is saved of them."""
