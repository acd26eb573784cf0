"""Methods that every topic may use. They know no physics: they evaluate the laws that their caller names."""
