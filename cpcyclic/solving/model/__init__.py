"""Views of the caller's model, and the working copy that the components solve."""
