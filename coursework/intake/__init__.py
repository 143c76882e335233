"""From what came back to each student's work: archives, students and submissions."""
