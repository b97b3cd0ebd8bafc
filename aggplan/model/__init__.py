"""What is planned, and how a plan is scored."""
