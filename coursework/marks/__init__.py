"""What people entered, and its views: the sheet and the pages."""
