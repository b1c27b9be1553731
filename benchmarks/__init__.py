"""Speed, each figure beside its reference in the same run. See docs/evidence/speed.md."""
