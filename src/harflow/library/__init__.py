"""The names that `import harflow` offers to a notebook or a script."""
