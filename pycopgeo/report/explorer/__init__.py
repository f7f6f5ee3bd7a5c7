"""The interactive page of the published sets and the user's own tests."""
