"""The explorer: the views in one layout, beside the ranked list."""
