"""Rotations, solved as the travelling salesman is: without connectivity, which is then restored.

`subtour_elimination` solves the relaxed circulation, `patching` joins its subtours, and
`reordering` mends the windows that the network leaves out.
"""
