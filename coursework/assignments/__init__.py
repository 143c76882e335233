"""Reading an assignment, and handing it out."""
