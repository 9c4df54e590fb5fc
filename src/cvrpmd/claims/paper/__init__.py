"""The statements of the paper on its own algorithm, one module for each part."""
