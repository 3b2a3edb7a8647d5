"""Speed, memory and accuracy measurements; see docs/validation.md."""
