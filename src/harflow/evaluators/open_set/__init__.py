"""What rejection catches, against what it loses."""
