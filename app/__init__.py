"""Hirebar: optimal, irrevocable hire-or-reject decisions."""
