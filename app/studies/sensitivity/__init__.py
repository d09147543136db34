"""How the battery's NPV moves with each input, and where it crosses zero."""
