"""What the life models read: their columns and options, and the records in them."""
