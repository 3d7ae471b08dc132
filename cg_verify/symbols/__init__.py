"""What is asked: each symbol's labels, selection rules, exact values, hard regions and conventions."""
