"""Course platforms: their names for downloads, their gradebooks, and feedback to upload."""
