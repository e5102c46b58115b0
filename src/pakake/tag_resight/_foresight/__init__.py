"""What further seasons of fieldwork would add to the answers of a fitted model."""
