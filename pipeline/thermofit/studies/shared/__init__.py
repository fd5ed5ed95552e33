"""What more than one kind of study needs."""
